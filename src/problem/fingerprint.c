/* The fingerprint comes from the finished description, so that how a deck is written cannot change it. */
#include "problem/digest.h"
#include "problem/problem.h"
#include "problem/shapes.h"

static void add_shape(pdw_digest *digest, const pdw_shape *shape) {
    pdw_digest_text(digest, shape->name);
    PDW_DIGEST(digest, shape->kind, shape->is_hole, shape->centre[0], shape->centre[1], shape->radii[0],
               shape->radii[1], shape->axis[0], shape->axis[1]);
    pdw_digest_numbers(digest, 4 * (size_t)shape->edge_count, (const double *)shape->edges);
    pdw_digest_function(digest, &shape->inside);
}

static void add_mesh(pdw_digest *digest, const pdw_mesh_request *mesh, const pdw_pml_request *pml) {
    PDW_DIGEST(digest, mesh->kind, mesh->from[0], mesh->from[1], mesh->to[0], mesh->to[1], mesh->cells[0],
               mesh->cells[1], mesh->order, mesh->refinement_count);
    if (mesh->axisymmetric)
        pdw_digest_text(digest, "axisymmetric");
    pdw_digest_file(digest, mesh->file);
    for (int i = 0; i < mesh->shape_count; i++)
        add_shape(digest, &mesh->shapes[i]);
    for (int i = 0; i < mesh->refinement_count; i++) {
        const pdw_refinement *item = &mesh->refinements[i];
        PDW_DIGEST(digest, item->corners, item->at[0], item->at[1], item->levels, item->ratio);
    }
    PDW_DIGEST(digest, pml->enabled, pml->side_count, pml->thickness, pml->strength, pml->layers);
    for (int i = 0; i < pml->side_count; i++)
        pdw_digest_text(digest, pml->sides[i]);
}

static pdw_digest material_digest(const pdw_material *material) {
    pdw_digest digest = 0;
    pdw_digest_text(&digest, material->group);
    for (int k = 0; k < PDW_PROPERTY_COUNT; k++)
        pdw_digest_function(&digest, pdw_material_property(material, k));
    const pdw_absorption *law = &material->absorption;
    if (law->is_given)
        PDW_DIGEST(&digest, law->per_wavelength, law->frequency, law->power);
    return digest;
}

static pdw_digest boundary_digest(const pdw_problem *problem, int index) {
    const pdw_wall *boundary = &problem->walls[index];
    /* Format 1 numbers the kinds from dirichlet, neumann and flux on. */
    pdw_digest digest = boundary->kind <= PDW_WALL_DIRICHLET ? (boundary->kind + 1) % 3 : boundary->kind;
    pdw_digest_text(&digest, boundary->group);
    pdw_digest_text(&digest, boundary->with);
    pdw_digest_function(&digest, &boundary->impedance);
    for (int i = 0; i < problem->shot_count; i++)
        pdw_digest_function(&digest, &problem->shots[i].wall_data[index]);
    return digest;
}

/* Materials and boundaries are mappings, whose order means nothing: hence the sum. */
static void add_medium(pdw_digest *digest, const pdw_problem *problem) {
    pdw_digest sum = 0;
    for (int i = 0; i < problem->material_count; i++)
        sum += material_digest(&problem->materials[i]);
    for (int i = 0; problem->inversion.slowest && i < problem->material_count; i++)
        sum +=
            material_digest(&problem->inversion.slowest[i]) + material_digest(&problem->inversion.fastest[i]);
    for (int i = 0; i < problem->wall_count; i++)
        sum += boundary_digest(problem, i);
    pdw_digest_word(digest, sum);
    const pdw_band *loss = &problem->attenuation;
    PDW_DIGEST(digest, loss->low, loss->high, loss->reference, loss->mechanisms);
}

static void add_aperture(pdw_digest *digest, const pdw_aperture *a) {
    if (a->length > 0)
        PDW_DIGEST(digest, a->length, a->tangent[0], a->tangent[1], a->curvature, a->taper);
}

static void add_shot(pdw_digest *digest, const pdw_shot *shot) {
    pdw_digest_text(digest, shot->name);
    PDW_DIGEST(digest, shot->source_count, shot->has_exact, shot->incident != NULL);
    for (int i = 0; i < shot->source_count; i++) {
        const pdw_source *source = &shot->sources[i];
        PDW_DIGEST(digest, source->kind, source->at[0], source->at[1]);
        add_aperture(digest, &source->aperture);
        if (source->element)
            PDW_DIGEST(digest, source->element->drive, source->element->gain, source->element->delay);
        const pdw_function none = {0}, *const separable[] = {&source->shape, &source->wavelet, &none},
                           *const general[] = {&none, &none, &source->wavelet};
        for (int k = 0; k < 3; k++)
            pdw_digest_function(digest, (source->kind == PDW_SOURCE_GENERAL ? general : separable)[k]);
    }
    const pdw_plane_wave *wave = shot->incident;
    if (wave) {
        PDW_DIGEST(digest, wave->direction[0], wave->direction[1], wave->origin_given, wave->origin[0],
                   wave->origin[1]);
        pdw_digest_function(digest, &wave->wavelet);
    }
    pdw_digest_function(digest, &shot->initial_u);
    pdw_digest_function(digest, &shot->initial_v[0]);
    pdw_digest_function(digest, &shot->initial_v[1]);
    pdw_digest_function(digest, &shot->exact);
}

static void add_outputs(pdw_digest *digest, const pdw_problem *problem) {
    for (int i = 0; i < problem->receiver_count; i++) {
        const pdw_receiver *receiver = &problem->receivers[i];
        pdw_digest_text(digest, receiver->name);
        PDW_DIGEST(digest, receiver->at[0], receiver->at[1], receiver->index, receiver->velocity);
        add_aperture(digest, &receiver->aperture);
    }
    const pdw_output_request *output = &problem->output;
    PDW_DIGEST(digest, output->sample, output->snapshot_every, output->pictures, output->scattered,
               output->npy, output->segy, output->far_field, output->far_field_angles, output->peak_map,
               output->rms_map, output->animation, output->animation_frames);
    pdw_digest_numbers(digest, (size_t)output->snapshot_count, output->snapshot_times);
    pdw_digest_numbers(digest, (size_t)output->frequency_count, output->frequencies);
    if (output->omits_energy)
        pdw_digest_text(digest, "no energy");
    const pdw_spectrum_request *spectrum = &output->spectrum;
    if (spectrum->count) {
        pdw_digest_numbers(digest, (size_t)spectrum->count, spectrum->frequencies);
        PDW_DIGEST(digest, spectrum->reference,
                   spectrum->receiver ? (int)(spectrum->receiver - problem->receivers) : -1);
    }
    const pdw_grid_request *grid = &output->grid;
    if (grid->place)
        PDW_DIGEST(digest, grid->from[0], grid->from[1], grid->to[0], grid->to[1], grid->spacing[0],
                   grid->spacing[1], grid->size[0], grid->size[1]);
    if (output->wav)
        pdw_digest_text(digest, "wav");
    if (output->start > 0 || output->undivided)
        PDW_DIGEST(digest, output->start, output->undivided);
}

pdw_digest pdw_problem_fingerprint(const pdw_problem *problem) {
    pdw_digest digest = 0;

    add_mesh(&digest, &problem->mesh, &problem->pml);
    add_medium(&digest, problem);
    for (int i = 0; i < problem->shot_count; i++)
        add_shot(&digest, &problem->shots[i]);
    pdw_digest_text(&digest, problem->time.scheme);
    PDW_DIGEST(&digest, problem->has_shots, problem->time.dt, problem->tolerance, problem->time.gauss_nodes,
               problem->time.until_decayed);
    add_outputs(&digest, problem);
    return digest;
}
