/* The fingerprint comes from the finished description, so that how a deck is written cannot change it. */
#include "deck/deck.h"
#include "deck/digest.h"

static void add_mesh(pdw_digest *digest, const pdw_deck_mesh *mesh, const pdw_deck_pml *pml) {
    PDW_DIGEST(digest, mesh->kind, mesh->from[0], mesh->from[1], mesh->to[0], mesh->to[1], mesh->cells[0],
               mesh->cells[1], mesh->order, mesh->refinement_count);
    pdw_digest_file(digest, mesh->file);
    for (int i = 0; i < mesh->refinement_count; i++) {
        const pdw_deck_refinement *item = &mesh->refinements[i];
        PDW_DIGEST(digest, item->corners, item->at[0], item->at[1], item->levels, item->ratio);
    }
    PDW_DIGEST(digest, pml->enabled, pml->side_count, pml->thickness, pml->strength, pml->layers);
    for (int i = 0; i < pml->side_count; i++)
        pdw_digest_text(digest, pml->sides[i]);
}

static pdw_digest material_digest(const pdw_deck_material *material) {
    pdw_digest digest = 0;
    pdw_digest_text(&digest, material->group);
    const pdw_deck_property *properties[] = {&material->rho, &material->mu, &material->density,
                                             &material->speed, &material->q};
    for (int i = 0; i < 5; i++)
        pdw_digest_function(&digest, &properties[i]->function);
    return digest;
}

static pdw_digest boundary_digest(const pdw_deck *deck, int index) {
    const pdw_deck_boundary *boundary = &deck->boundaries[index];
    pdw_digest digest = boundary->type;
    pdw_digest_text(&digest, boundary->group);
    pdw_digest_text(&digest, boundary->with);
    pdw_digest_function(&digest, &boundary->impedance);
    for (int i = 0; i < deck->shot_count; i++)
        pdw_digest_function(&digest, &deck->shots[i].boundary_values[index]);
    return digest;
}

/* Materials and boundaries are mappings, whose order means nothing: hence the sum. */
static void add_medium(pdw_digest *digest, const pdw_deck *deck) {
    pdw_digest sum = 0;
    for (int i = 0; i < deck->material_count; i++)
        sum += material_digest(&deck->materials[i]);
    for (int i = 0; i < deck->boundary_count; i++)
        sum += boundary_digest(deck, i);
    pdw_digest_word(digest, sum);
    const pdw_deck_attenuation *loss = &deck->attenuation;
    PDW_DIGEST(digest, loss->band[0], loss->band[1], loss->reference, loss->mechanisms);
}

static void add_shot(pdw_digest *digest, const pdw_deck_shot *shot) {
    pdw_digest_text(digest, shot->name);
    PDW_DIGEST(digest, shot->source_count, shot->has_exact, shot->incident != NULL);
    for (int i = 0; i < shot->source_count; i++) {
        const pdw_deck_source *source = &shot->sources[i];
        PDW_DIGEST(digest, source->kind, source->at[0], source->at[1]);
        pdw_digest_function(digest, &source->shape);
        pdw_digest_function(digest, &source->wavelet.function);
        pdw_digest_function(digest, &source->value);
    }
    const pdw_deck_incident *wave = shot->incident;
    if (wave) {
        PDW_DIGEST(digest, wave->direction[0], wave->direction[1], wave->origin_given, wave->origin[0],
                   wave->origin[1]);
        pdw_digest_function(digest, &wave->wavelet.function);
    }
    pdw_digest_function(digest, &shot->initial_u);
    pdw_digest_function(digest, &shot->initial_v[0]);
    pdw_digest_function(digest, &shot->initial_v[1]);
    pdw_digest_function(digest, &shot->exact);
}

static void add_system(pdw_digest *digest, const pdw_deck_system *system) {
    PDW_DIGEST(digest, system->order, system->forcing_count);
    const char *files[] = {system->mass, system->damping, system->stiffness, system->initial_x,
                           system->initial_velocity};
    for (int i = 0; i < 5; i++)
        pdw_digest_file(digest, files[i]);
    for (int i = 0; i < system->forcing_count; i++) {
        pdw_digest_file(digest, system->forcings[i].vector);
        pdw_digest_function(digest, &system->forcings[i].wavelet.function);
    }
}

static void add_outputs(pdw_digest *digest, const pdw_deck *deck) {
    for (int i = 0; i < deck->receiver_count; i++) {
        const pdw_deck_receiver *receiver = &deck->receivers[i];
        pdw_digest_text(digest, receiver->name);
        PDW_DIGEST(digest, receiver->at[0], receiver->at[1], receiver->index, receiver->velocity);
    }
    const pdw_deck_output *output = &deck->output;
    PDW_DIGEST(digest, output->sample, output->snapshot_every, output->pictures, output->scattered,
               output->npy, output->segy, output->far_field, output->far_field_angles, output->peak_map,
               output->rms_map, output->animation, output->animation_frames);
    pdw_digest_numbers(digest, (size_t)output->snapshot_count, output->snapshot_times);
    pdw_digest_numbers(digest, (size_t)output->frequency_count, output->frequencies);
}

pdw_digest pdw_deck_fingerprint(const pdw_deck *deck) {
    pdw_digest digest = 0;
    if (deck->system)
        add_system(&digest, deck->system);
    add_mesh(&digest, &deck->mesh, &deck->pml);
    add_medium(&digest, deck);
    for (int i = 0; i < deck->shot_count; i++)
        add_shot(&digest, &deck->shots[i]);
    pdw_digest_text(&digest, deck->time.scheme);
    PDW_DIGEST(&digest, deck->has_shots, deck->time.dt, deck->time.tolerance, deck->time.gauss_nodes,
               deck->time.until_decayed);
    add_outputs(&digest, deck);
    return digest;
}
