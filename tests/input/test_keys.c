/* What each key means. */
#include "tests/input/decks.h"

TEST(a_mesh_and_an_end_time_are_enough) {
    const pdw_problem *deck = accept_deck(BOX);
    assert_true(deck->dimension == 2 && deck->mesh.kind == PDW_MESH_BOX && deck->mesh.to[1] == 3);
    assert_true(deck->mesh.order == 8 && !deck->mesh.order_given && !deck->mesh.cells[0] &&
                !deck->pml.enabled);
    assert_true(deck->material_count == 1 && deck->materials[0].mu.constant == 1);
    assert_true(deck->shot_count == 1 && !deck->has_shots && !deck->shots[0].incident);
    assert_true(deck->time.tolerance == 1e-4 && !deck->time.tolerance_given && !deck->time.scheme);
    assert_true(deck->output.pictures && deck->output.checkpoint);
    assert_string_equal(deck->solver, "auto");
    assert_quiet();
}

TEST(meshes_refinements_and_layers) {
    const pdw_problem *deck = accept_with(
        BOX, SET("mesh.box.cells=0.3/0.1", "pml={sides: [Top, left], strength: 2}",
                 "mesh.refine=[{at: [1, 2], levels: 5, ratio: 4}, {at: corners}, {at: [0, 0], levels: 0}]"));
    const pdw_refinement *refine = deck->mesh.refinements;
    assert_true(deck->mesh.cells[0] == 3 && deck->mesh.cells[1] == 3 && deck->mesh.refinement_count == 2);
    assert_true(!refine[0].corners && refine[0].at[1] == 2 && refine[0].levels == 5 && refine[0].ratio == 4);
    assert_true(refine[1].corners && deck->pml.side_count == 2 && deck->pml.strength == 2);
    assert_string_equal(deck->pml.sides[1], "top");
    assert_true(accept_with(BOX, SET("mesh.refine=corners"))->mesh.refinements[0].corners);
    assert_true(accept_deck(BOX "pml: {}")->pml.enabled && !accept_deck(BOX "pml: false")->pml.enabled);
    assert_int_equal(accept_deck(BOX "pml: {sides: all}")->pml.side_count, 0);
    const char *path = write_text("a.geo", "");
    deck = accept_deck("mesh: {file: a.geo}\ntime: {end: 1}");
    assert_true(!strcmp(deck->mesh.file, path) && deck->dimension == 0);
    refuse_deck("time: {end: 1}\nmesh: {file: b.geo}", "deck.yaml:2: mesh.file: cannot open");
    refuse_with(BOX, SET("mesh.file=a.geo"), "conflicts with 'box'");
    refuse_with(BOX, SET("mesh.box.to=[4, 0]"), "y runs from 0 to 0");
    refuse_with(BOX, SET("mesh.box.cells=2.5"), "whole number");
    refuse_with(BOX, SET("mesh.refine={at: corners, ratio: 0.5}"), "above 1");
    refuse_deck(LINE "pml: {sides: [top]}", "the problem is 1D");
}

TEST(materials_keep_their_convention) {
    const pdw_problem *deck = accept_deck(BOX "materials:\n  7: {rho: 2, mu: 3}\n"
                                              "  water: {density: 1000, speed: 1500 + 0.02*y, q: 50}\n"
                                              "attenuation: {band: [1, 100], reference: 10, mechanisms: 4}");
    const pdw_material *water = &deck->materials[1];
    assert_string_equal(deck->materials[0].group, "7");
    assert_true(!deck->materials[0].as_fluid && !pdw_material_attenuates(&deck->materials[0]) &&
                water->as_fluid && pdw_material_attenuates(water));
    assert_near(pdw_function_at(&water->speed, 0, 100, 0), 1502, 1e-12);
    assert_non_null(strstr(water->speed.origin, "deck.yaml:5: materials.water.speed"));
    assert_true(deck->attenuation.high == 100 && deck->attenuation.reference == 10 &&
                deck->attenuation.mechanisms == 4);
    refuse_deck(BOX "materials: {a: {rho: 1, speed: 2}}", "give density and speed, or rho and mu");
    refuse_deck(BOX "materials: {a: {density: 2}}", "'speed' is missing");
    const uint64_t stated = accept_deck(BOX "materials: {a: {density: 1000, speed: 2}}")->fingerprint;
    assert_true(accept_deck(BOX "materials: {a: {speed: 2}}")->fingerprint == stated);
    refuse_deck(BOX "materials: {a: {rho: 0, mu: 1}}", "materials.a.rho: must be positive");
    refuse_deck(BOX "materials: {a: {rho: 1, mu: 1e999}}", "too large");
    refuse_deck(BOX "materials: {density: 1, speed: 1}", "under the name of its group");
    refuse_deck(BOX "attenuation: {band: [9, 1]}", "[lower, higher]");
    accept_deck(BOX "attenuation: {reference: 1}");
    assert_warned("no material has a 'q'");
}

TEST(boundaries_take_aliases_and_list_a_periodic_pair_once) {
    const pdw_problem *deck =
        accept_deck(BOX "boundaries: {left: periodic, right: periodic, a: rigid, b: soft,\n"
                        "  c: {type: flux, value: x*t}, d: {type: impedance, impedance: 5},\n"
                        "  e: {type: periodic, with: f}, g: {type: neumann, value: " RICKER "}}");
    const pdw_wall *list = deck->walls;
    assert_int_equal(deck->wall_count, 7);
    assert_true(!strcmp(list[0].with, "right") && !strcmp(list[5].with, "f") &&
                list[4].impedance.constant == 5);
    assert_true(list[1].kind == PDW_WALL_NEUMANN && list[2].kind == PDW_WALL_DIRICHLET &&
                list[3].kind == PDW_WALL_FLUX);
    assert_true(pdw_function_at(&deck->shots[0].wall_data[3], 2, 0, 3) == 6);
    assert_true(pdw_function_at(&deck->shots[0].wall_data[6], 0, 0, 0.9) == 1);
    refuse_deck(BOX "boundaries: {a: dirichelt}", "did you mean 'dirichlet'?");
    refuse_deck(BOX "boundaries: {a: periodic}", "needs 'with'");
    refuse_deck(BOX "boundaries: {right: soft, left: periodic}", "'right' is one side of a periodic pair");
    refuse_deck(BOX "boundaries: {left: periodic}\npml: {sides: right}", "PML too");
    refuse_deck(BOX "boundaries: {a: {type: rigid, value: 1}}", "cannot be given");
    refuse_deck(BOX "boundaries: {a: impedance}", "'impedance' is missing");
}

TEST(sources_and_incident_waves) {
    const pdw_problem *deck = accept_deck(
        BOX "sources: [{at: [1, 2], wavelet: " RICKER "}, {shape: x, wavelet: t^4}, {value: x*t}]\n"
            "incident: {direction: [3, -4], origin: [1, 0], wavelet: " RICKER "}");
    const pdw_source *sources = deck->shots[0].sources;
    assert_true(sources[0].kind == PDW_SOURCE_POINT && sources[0].at[1] == 2 &&
                sources[0].wavelet.frequency == 2);
    assert_true(sources[1].kind == PDW_SOURCE_SHAPED && sources[2].kind == PDW_SOURCE_GENERAL);
    assert_string_equal(sources[2].name, "sources.2");
    assert_true(deck->shots[0].incident->direction[1] == -0.8 && deck->shots[0].incident->origin_given);
    for (int angle = -450; angle <= 450; angle += 30) {
        const double *d =
            accept_deck(text(BOX "incident: {angle: %d, wavelet: t}", angle))->shots[0].incident->direction;
        assert_near(d[0], cos(angle * M_PI / 180), 2e-15);
        assert_near(d[1], sin(angle * M_PI / 180), 2e-15);
        assert_true(angle % 90 || d[0] * d[1] == 0);
    }
    refuse_deck(BOX "sources: {at: [1, 2]}", "'wavelet' is missing");
    refuse_deck(BOX "sources: {at: 1, wavelet: t}", "this has no y, but the problem is 2D");
    refuse_deck(BOX "sources: {at: [1,5, 2,5], wavelet: t}", "as in 1.5");
    refuse_deck(BOX "incident: {angle: 0, direction: [1, 0], wavelet: t}", "conflicts");
    refuse_deck(BOX "incident: {direction: [0, 0], wavelet: t}", "cannot be zero");
}

TEST(shots_are_complete_in_themselves) {
    const pdw_problem *deck = accept_deck(
        LINE "boundaries: {left: {type: dirichlet, value: 1}, right: {type: flux, value: 2}}\n"
             "sources: {value: x*t}\ninitial: {u: 1, v: 2}\nshots:\n"
             "  - {name: a, at: 1, wavelet: t, boundaries: {right: {value: 5}}, initial: {u: 3}, exact: x}\n"
             "  - {from: 1, to: 2, count: 3, wavelet: " RICKER ", name: row}\n  - {boundaries: {left: 7}}");
    const pdw_shot *shots = deck->shots;
    assert_true(deck->has_shots && deck->shot_count == 5);
    assert_true(!strcmp(shots[0].name, "a") && !strcmp(shots[2].name, "row_1") &&
                !strcmp(shots[4].name, "shot_4"));
    assert_true(shots[0].source_count == 2 && shots[2].sources[1].at[0] == 1.5 && shots[4].source_count == 1);
    assert_true(shots[0].wall_data[0].constant == 1 && shots[0].wall_data[1].constant == 5);
    assert_true(shots[1].wall_data[1].constant == 2 && shots[4].wall_data[0].constant == 7);
    assert_true(shots[0].initial_v[0].constant == 0 && shots[1].initial_v[0].constant == 2);
    assert_true(shots[0].has_exact && !shots[1].has_exact);
    assert_int_equal(accept_deck(LINE "shots: {from: 1, to: 2, count: 16, wavelet: t}")->shot_count, 16);
    refuse_deck(LINE "shots: [{name: a}, {name: A}]", "two shots");
    refuse_deck(LINE "shots: [{boundaries: {left: 1}}]", "that the deck's 'boundaries' lists");
    refuse_deck(LINE "boundaries: {left: soft}\nshots: [{boundaries: {left: {type: flux}}}]",
                "all shots share it");
    refuse_deck(LINE "shots: []", "is empty");
}

TEST(the_step_is_given_one_way) {
    const pdw_problem *deck =
        accept_with(BOX, SET("time={end: 2, scheme: LS7-3, dt: 0.3, source_nodes: Gauss}", "solver=MUMPS"));
    assert_true(!strcmp(deck->time.scheme, "ls7-3") && deck->time.gauss_nodes &&
                !strcmp(deck->solver, "mumps"));
    assert_true(deck->time.dt == 0.3 && deck->time.tolerance == 0);
    assert_true(accept_with(BOX, SET("time.until_decayed=1e6"))->time.until_decayed == 1e-6);
    assert_true(accept_with(BOX, SET("time.until_decayed=1e-6"))->time.until_decayed == 1e-6);
    refuse_with(BOX, SET("time={end: 1, steps: 5, dt: 0.2}"), "time.dt: conflicts with 'steps'");
    deck = accept_with(BOX "tolerance: 1e-3", SET("time.steps=5"));
    assert_true(deck->tolerance == 1e-3 && deck->time.tolerance == 0);
    deck = accept_with(BOX "tolerance: 1e-3", SET("time.tolerance=1e-5", "tolerance=1e-6"));
    assert_true(deck->tolerance == 1e-6 && deck->time.tolerance == 1e-6);
    refuse_with(BOX "tolerance: 1e-3", SET("time={end: 1, tolerance: 0.1}"), "another spelling");
    refuse_with(BOX, SET("time.end=0"), "must be positive");
    refuse_with(BOX, SET("time.tolerance=1"), "below 1");
}

TEST(receivers_are_expanded_and_named_safely) {
    const pdw_problem *deck = accept_deck(
        BOX "receivers:\n  - {name: 007, at: [1, 2]}\n"
            "  - {name: array, from: [0.1, 1], to: [0.7, 1], count: 7, velocity: true}\n  - {at: [0, 0]}");
    const pdw_receiver *list = deck->receivers;
    assert_true(!strcmp(list[0].name, "007") && !strcmp(list[7].name, "array_6") &&
                !strcmp(list[8].name, "receiver_8"));
    assert_true(deck->receiver_count == 9 && list[7].at[0] == 0.7 && list[7].velocity && !list[8].velocity);
    assert_non_null(strstr(list[7].place, "deck.yaml:5"));
    const char *names[][2] = {{"=1+1", "formula"},  {"@a", "formula"}, {"-a", "formula"},
                              {"a;+1", "formula"},  {"../a", "path"},  {"a\\\\b", "path"},
                              {"a\\tb", "control"}, {" a", "space"},   {"t", "two columns"}};
    for (int i = 0; i < COUNT(names); i++)
        refuse_deck(text(LINE "receivers: {name: \"%s\", at: 1}", names[i][0]), names[i][1]);
    refuse_deck(LINE "receivers: [{name: a_1, at: 1}, {name: a, from: 0, to: 1, count: 2}]",
                "the name 'a_1'");
    refuse_deck(LINE "receivers: [{name: a, at: 1, velocity: true}, {name: a_vx, at: 1}]", "the name 'a_vx'");
}

TEST(output_times_need_not_divide_the_end) {
    const pdw_output_request *output =
        &accept_deck(BOX "incident: {angle: 0, wavelet: " RICKER "}\n"
                         "output: {sample: 0.3, snapshots: {times: [7, 0, 7, 10, 11]}, pictures: no, field: "
                         "scattered, formats: [segy],\n"
                         "  frequencies: [2, 1], far_field: true, maps: [RMS], animation: {frames: 9}, "
                         "checkpoint: {every: 60}}")
             ->output;
    assert_true(output->sample == 0.3 && output->snapshot_count == 3 && output->snapshot_times[1] == 7);
    assert_warned("from t = 11 on come after time.end");
    assert_true(!output->pictures && output->scattered && output->segy && !output->npy &&
                output->frequencies[1] == 1);
    assert_true(output->far_field && output->far_field_angles == 360 && output->rms_map && !output->peak_map);
    assert_true(output->animation && output->animation_frames == 9 && output->checkpoint_seconds == 60);
    assert_false(accept_deck(BOX "output: {checkpoint: false}")->output.checkpoint);
    refuse_deck(BOX "output: {checkpoint: {every: 1, steps: 2}}", "conflicts");
    refuse_deck(BOX "output: {snapshots: {every: 1, times: [2]}}", "conflicts");
    refuse_deck(BOX "output: {far_field: true}", "needs output.frequencies");
    refuse_deck(BOX "output: {field: scattered}", "needs an 'incident'");
}

TEST(a_system_has_matrices_and_no_wave_keys) {
    const char *path = write_text("K.mtx", "");
    const char *yaml = "system: {stiffness: K.mtx, damping: K.mtx, forcing: [{vector: K.mtx, wavelet: 1}], "
                       "initial: {x: K.mtx}}\n"
                       "time: {end: 1}\nreceivers: [{name: tip, index: 3}]";
    const pdw_problem *deck = accept_deck(yaml);
    assert_true(deck->system->order == 2 && !deck->system->mass && deck->receivers[0].index == 3 &&
                deck->shot_count == 1);
    assert_true(!strcmp(deck->system->loads[0].vector, path) && !strcmp(deck->system->initial_x, path));
    assert_quiet();
    refuse_with(yaml, SET("system.order=1"), "system.damping: cannot be given with order 1");
    refuse_with(yaml, SET("system.damping=null"), "'order' is missing");
    refuse_with(yaml, SET("pml=true"), "with 'system'");
    refuse_with(yaml, SET("output.maps=peak"), "with 'system'");
    refuse_with(yaml, SET("mesh.file=K.mtx"), "conflicts");
    refuse_with(yaml, SET("receivers.0.index=0"), "from 1 to");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mesh_and_an_end_time_are_enough),
        cmocka_unit_test(meshes_refinements_and_layers),
        cmocka_unit_test(materials_keep_their_convention),
        cmocka_unit_test(boundaries_take_aliases_and_list_a_periodic_pair_once),
        cmocka_unit_test(sources_and_incident_waves),
        cmocka_unit_test(shots_are_complete_in_themselves),
        cmocka_unit_test(the_step_is_given_one_way),
        cmocka_unit_test(receivers_are_expanded_and_named_safely),
        cmocka_unit_test(output_times_need_not_divide_the_end),
        cmocka_unit_test(a_system_has_matrices_and_no_wave_keys),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
