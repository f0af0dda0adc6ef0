/* How a deck is written, overridden and limited. */
#include "tests/input/decks.h"
#include "tests/support/allocation.h"

#include <uchar.h>

TEST(encodings_and_styles_give_the_same_problem) {
    const uint64_t plain = accept_deck("mesh: {interval: {from: 0, to: 4}}\ntime: {end: 10, scheme: pade10}\n"
                                       "boundaries: {left: dirichlet, côté: absorbing}")
                               ->fingerprint;
    const char *others[] = {
        "\xEF\xBB\xBF---\r\n# é\r\ntime:\r\n  scheme: PADÉ10\r\n  end: 1d1\r\nmesh:\r\n  order: 8\r\n"
        "  interval: {to: 2**2, from: [0]}\r\nboundaries: {côté: Absorbing, left: "
        "SOFT}\r\nsources:\r\n...\r\n",
        LINE "boundaries: {left: {type: Dirichl\xE9t, value: 0}, c\xF4t\xE9: absorbing}"};
    for (int i = 0; i < COUNT(others); i++)
        assert_true(accept_with(others[i], i ? SET("time.scheme=Pad\35110") : NULL)->fingerprint == plain);
    const char16_t wide[] = u"\uFEFF" LINE "boundaries: {left: dirichlet, côté: absorbing}";
    pdw_problem *deck;
    assert_ok(try_deck((const char *)wide, sizeof wide - 2, SET("time.scheme=pade10"), &deck));
    assert_true(deck->fingerprint == plain);
}

TEST(anchors_and_merge_keys_are_copies) {
    const char *yaml = BOX "materials:\n  a: &m {rho: 2, mu: 3}\n  b: *m\n  c: {mu: 5, <<: *m}";
    const pdw_problem *deck = accept_with(yaml, SET("materials.b.rho=7"));
    assert_true(deck->materials[0].compressibility.constant == 2 &&
                deck->materials[1].compressibility.constant == 7);
    assert_true(deck->materials[2].compressibility.constant == 2 && deck->materials[2].mu.constant == 5);
    refuse_deck(BOX "pml: &a {sides: *a}", "no complete anchor");
}

TEST(mistakes_get_the_line_and_the_cause) {
    refuse_deck("time: {end: 1}\nmesh:\n  interval: {from: 0, to: 1}\n  ordr: 4",
                "deck.yaml:4: unknown key 'ordr' (did you mean 'order'?)");
    refuse_deck(BOX "pml: {banana: 1}", "pml takes sides, thickness, layers and strength");
    refuse_deck(BOX "time: {end: 2}", "deck.yaml:3: repeated key 'time' (first at ");
    refuse_deck(BOX "pml: {thickness: 1,5}", "write 1.5");
    refuse_deck(BOX "constants: {a: 1,5}", "write 1.5");
    refuse_deck(BOX "pml:\n  thickness: 1,5", "write 1.5");
    refuse_deck(BOX "pml: {layers:2}", "space after the colon");
    refuse_deck(BOX "pml:\n  layers:", "deck.yaml:4: pml.layers: the value is missing");
    refuse_deck(BOX "pml:", "must be true, false, or a mapping");
    refuse_deck(BOX "pml:\n\tlayers: 2", "not tabs");
    refuse_deck(BOX "exact: x > 0 ? 1 : 2", "in quotes");
    refuse_deck(BOX "pml: !include a.yaml", "tag '!include'");
    refuse_deck(BOX "---\npml: true", "second YAML document");
    refuse_deck("", "'mesh' is missing");
    refuse_deck("$MeshFormat", "this is not a deck");
    refuse_deck("mesh: {file: a.msh}", "'time' is missing");
}

TEST(overrides_set_add_and_remove) {
    const char *yaml = "mesh: {interval: {from: 0, to: 4}}\ntime: {end: 1, dt: 0.1}\npml: true\n"
                       "receivers: [{name: a, at: 1}, {name: b, at: 2}]\nexact: x";
    const pdw_problem *deck = accept_with(
        yaml, SET("time.steps=7", "receivers.1.at=[3]", "receivers.2={name: c, at: 4}", "receivers.0=null",
                  "pml.layers=3", "output.snapshots.every=0.5", "exact=null", "initial.u=null"));
    assert_true(deck->time.steps == 7 && deck->time.dt == 0 && deck->time.tolerance == 0);
    assert_string_equal(deck->time.step_place, "--set time.steps");
    assert_true(deck->receiver_count == 2 && deck->receivers[0].at[0] == 3 && deck->receivers[1].at[0] == 4);
    assert_true(deck->pml.layers == 3 && deck->output.snapshot_every == 0.5 && !deck->shots[0].has_exact);
    refuse_with(yaml, SET("mesh.ordr=3"), "--set mesh.ordr: unknown key 'ordr' (did you mean 'order'?)");
    refuse_with(yaml, SET("receivers.5.at=1"), "which has 2");
    refuse_with(yaml, SET("time.end"), "KEY.PATH=VALUE");
    refuse_with(yaml, SET("time.end="), "the value is missing");
    refuse_with(yaml, SET("time..end=1"), "empty part");
    refuse_with(yaml, SET("time.end=[1"), "--set time.end: not valid YAML");
    refuse_with(yaml, SET(text("%sa=1", repeated("a.", 40))), "limit of 32");
}

TEST(huge_and_deep_decks_are_refused_before_they_are_expanded) {
    const char *laughs = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1, 1]\n", *chain = "a0: &a0 [1]\n";
    for (int i = 1; i < 40; i++) {
        laughs = text("%sa%d: &a%d [%s]\n", laughs, i, i, repeated(text("*a%d, ", i - 1), 10));
        chain = text("%sa%d: &a%d [*a%d]\n", chain, i, i, i - 1);
    }
    const long before = allocation_count();
    refuse_deck(laughs, "deck.yaml:6: with its aliases expanded");
    assert_below(allocation_count() - before, 200);
    refuse_deck(chain, "limit of 32 levels");
    refuse_deck(repeated("[", 100000), "limit of 32 levels");
    refuse_deck(text("a: &a %s\nb: [%s]", repeated("x", 100000), repeated("*a, ", 50)), "aliases expanded");
    refuse_deck(text("[%s]", repeated("&a 1, ", 1001)), "limit of 1000 anchors");
    refuse_deck(repeated(" ", (4 << 20) + 1), "limit of 4 MiB");
}

TEST(sizes_past_the_limits_name_their_key) {
    refuse_with(BOX, SET("mesh.box.cells=100000"), "mesh.box.cells: gives more than the limit");
    refuse_with(BOX, SET("mesh.order=21"), "from 1 to 20, not 21");
    refuse_with(BOX, SET("time.steps=1e12"), "time.steps: must be a whole number");
    refuse_with(BOX, SET("time.dt=1e-12"), "time.dt: gives more than the limit");
    refuse_with(BOX, SET("output.sample=1e-9"), "output.sample: gives more than the limit");
    refuse_with(BOX, SET("output.snapshots.every=1e-6"), "output.snapshots.every: gives more than the limit");
    refuse_with(BOX, SET("pml.layers=1000"), "pml.layers");
    refuse_with(LINE, SET("receivers={from: 0, to: 1, count: 1e9}"), "receivers.count");
    refuse_with(LINE, SET("shots={from: 0, to: 1, count: 1e9, wavelet: t}"), "shots.count");
}

static pdw_status read_seed(void *path, pdw_error *failure) {
    PDW_SCOPED(pdw_problem_destroy) pdw_problem *deck = NULL;
    return pdw_deck_read(path, &(pdw_deck_options){2, SET("time.end=2", "constants.c=1")}, NULL, &deck,
                         failure);
}

TEST(each_failed_allocation_is_reported) {
    shell("cp tests/fuzz/seeds/table/*.csv tests/fuzz/seeds/grid/traces.sgy %s", scratch_path(""));
    const char *decks[] = {
        "mesh: {box: {from: [0, 0], to: [1, 1]}, refine: corners}\npml: {sides: top}\nboundaries: {left: "
        "soft}\n"
        "materials: {a: &m {rho: min(x, 2), mu: {file: traces.sgy, spacing: 1}}, b: {<<: *m}}\n"
        "incident: {angle: 0, wavelet: {file: pulse.csv, delay: 1}}\nreceivers: {file: receivers.csv, "
        "velocity: true}\n"
        "shots: [{boundaries: {left: t}}, {from: [0, 0], to: [1, 1], count: 2, wavelet: " RICKER "}]",
        "system: {stiffness: pulse.csv, order: 1, forcing: {vector: pulse.csv, wavelet: t}}"};
    for (int i = 0; i < COUNT(decks); i++)
        fail_each_allocation(read_seed, (void *)write_text("all.yaml", decks[i]));
}

TEST(the_fingerprint_follows_the_problem_and_nothing_else) {
    const char *table = "0 0\n1 1\n2 0\n";
    write_text("w.txt", table);
    write_text("m.msh", "1");
    const char *yaml =
        "constants: {a: 2}\nmesh: {file: m.msh}\ntime: {end: 10, steps: 5}\nboundaries: {left: soft}\n"
        "sources: [{at: [1, 1], wavelet: {file: w.txt}}]\nexact: a*x\nreceivers: [{name: r, at: [0, 0]}]\n"
        "output: {snapshots: {times: [5, 15]}}";
    const uint64_t base = accept_deck(yaml)->fingerprint;
    write_text("w.csv", "t;w\n0;0\n1,0;1\n2;0\n");
    const char *same[] = {"time.end=20",
                          "time.steps=9",
                          "solver=mumps",
                          "output.checkpoint={steps: 2}",
                          "exact=2 * x",
                          "constants.unused=1",
                          "sources.0.wavelet.file=w.csv"};
    for (int i = 0; i < COUNT(same); i++)
        require(accept_with(yaml, SET(same[i]))->fingerprint == base, "%s", same[i]);
    const char *different[] = {"constants.a=3",
                               "mesh.order=7",
                               "mesh.refine=corners",
                               "pml=true",
                               "time.dt=2",
                               "time.scheme=pade4",
                               "time.source_nodes=gauss",
                               "boundaries.left=rigid",
                               "boundaries.left={type: dirichlet, value: t}",
                               "materials.default={rho: 1, mu: 1, q: 9}",
                               "materials.default={density: 1, speed: 1}",
                               "sources.0.at.1=2",
                               "sources.0.wavelet.delay=1",
                               "initial.v=[0, 1]",
                               "incident={angle: 0, wavelet: t}",
                               "receivers.0.name=s",
                               "receivers.0.velocity=true",
                               "output.sample=1",
                               "output.maps=rms",
                               "output.frequencies=1"};
    for (int i = 0; i < COUNT(different); i++)
        require(accept_with(yaml, SET(different[i]))->fingerprint != base, "%s", different[i]);
    write_text("w.txt", "0 0\n1 1.5\n2 0\n");
    assert_true(accept_deck(yaml)->fingerprint != base);
    write_text("w.txt", table);
    write_text("m.msh", "2");
    assert_true(accept_deck(yaml)->fingerprint != base);
}

TEST(block_scalars_and_other_bases_are_read) {
    const uint64_t plain = accept_deck(LINE "initial: {u: sin(x) + 8}\nsolver: auto")->fingerprint;
    const char *others[] = {
        LINE "initial:\n  u: |+\n    sin(x)\n    + 8\n\nsolver: >\n  auto\n",
        "mesh: {interval: {from: 0x0, to: 0o4}}\ntime: {end: 0xA}\ninitial: {u: sin(x) + 8}"};
    for (int i = 0; i < COUNT(others); i++)
        assert_true(accept_deck(others[i])->fingerprint == plain);
    assert_true(accept_deck(others[1])->time.end == 10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(encodings_and_styles_give_the_same_problem),
        cmocka_unit_test(anchors_and_merge_keys_are_copies),
        cmocka_unit_test(mistakes_get_the_line_and_the_cause),
        cmocka_unit_test(overrides_set_add_and_remove),
        cmocka_unit_test(huge_and_deep_decks_are_refused_before_they_are_expanded),
        cmocka_unit_test(sizes_past_the_limits_name_their_key),
        cmocka_unit_test(each_failed_allocation_is_reported),
        cmocka_unit_test(the_fingerprint_follows_the_problem_and_nothing_else),
        cmocka_unit_test(block_scalars_and_other_bases_are_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
