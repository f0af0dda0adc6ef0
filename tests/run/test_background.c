/* A plane wave onto flat layers and walls, against the recursion for their reflection coefficients. */
#include "tests/support/check.h"
#include "tests/support/strata.h"

/* The layers lie below y = 2, and the wave has its origin at (0, 2). */
#define BOX                                                                                                  \
    "mesh: {box: {from: [0, 0], to: [2, 2]}}\n"                                                              \
    "receivers: [{at: [1.7, 1.6], velocity: true}, {at: [0.6, 0.45], velocity: true}]\n"                     \
    "time: {end: 6, tolerance: 1e-4}\n"
#define WAVE "incident: {angle: -65, wavelet: {type: ricker, frequency: 1}}\n"
#define THREE_LAYERS                                                                                         \
    "materials: {default: {density: 'y > 1.2 ? 1 : y > 0.7 ? 2 : 1.5', speed: 'y > 1.2 ? 1 : y > 0.7 ? 1.6 " \
    ": 0.9'}}\n"

static const stratum THREE[] = {{0.7, 1.5, 0.9}, {1.2, 2, 1.6}, {2, 1, 1}}, WATER[] = {{2, 1, 1}};
static const pulse RICKER_PULSE = {RICKER, 1, 1.8};
enum { MOST_LAYERS = 402 };

typedef struct {
    int count;
    const stratum *layers; /* upward from y = 0 */
    double degrees;
    double admittance; /* of a wall at y = 0; NaN if there is none */
    pdw_relaxation relaxation;
    double x, y;
} scene;

/* In each layer u = down (exp(q (y - top)) + echo exp(-q (y - bottom)) exp(-q height)). */
static void respond(const void *context, double complex p, double complex out[3]) {
    const scene *s = context;
    const double along = cos(s->degrees * M_PI / 180) / s->layers[s->count - 1].speed;
    double complex q[MOST_LAYERS], echo[MOST_LAYERS], through[MOST_LAYERS], below = s->admittance * p;
    for (int k = 0; k < s->count; k++) {
        const stratum *l = &s->layers[k];
        const pdw_solid solid =
            l->quality > 0 ? pdw_solid_fit(&s->relaxation, l->quality) : (pdw_solid){.unrelaxed = 1};
        q[k] =
            csqrt(p * p * (relaxed_rho(&s->relaxation, &solid, p) / (l->speed * l->speed) - along * along));
        const double complex own = q[k] / l->density;
        through[k] = cexp(-q[k] * (l->top - (k ? l[-1].top : 0)));
        echo[k] = !k && isnan(s->admittance)   ? 0
                  : !k && isinf(s->admittance) ? -1
                                               : (own - below) / (own + below);
        below = own * (1 - echo[k] * through[k] * through[k]) / (1 + echo[k] * through[k] * through[k]);
    }
    double complex down = cexp(-p * along * s->x);
    int k = s->count - 1;
    for (; k && s->y < s->layers[k - 1].top; k--)
        down *= through[k] * (1 + echo[k]) / (1 + echo[k - 1] * through[k - 1] * through[k - 1]);
    const double complex going = down * cexp(q[k] * (s->y - s->layers[k].top)),
                         coming = down * echo[k] * through[k] *
                                  cexp(-q[k] * (s->y - (k ? s->layers[k - 1].top : 0)));
    out[PRESSURE] += going + coming;
    out[VELOCITY_X] += along * (going + coming) / s->layers[k].density;
    out[VELOCITY_Y] -= q[k] * (going - coming) / (p * s->layers[k].density);
}

static double worst_error(const char *run, scene s) {
    const table traces = read_table(run, "traces.csv");
    assert_string_equal(summary_warnings(run), "[]");
    double worst = 0;
    for (int k = 0; k < 2; k++) {
        s.x = k ? 0.6 : 1.7;
        s.y = k ? 0.45 : 1.6;
        const exact_signal exact = laplace_invert(RICKER_PULSE, 6, respond, &s);
        for (component kind = PRESSURE; kind <= VELOCITY_Y; kind++)
            if (kind != VELOCITY_X || s.degrees != -90)
                worst = fmax(worst,
                             column_error(traces, 1 + 3 * k + (int)kind, signal_trace(&exact, kind, traces)));
    }
    return worst;
}

TEST(layers_that_run_into_the_open_sides_reflect_as_endless_ones) {
    const char *const ways[] = {"--set pml=true", "--set pml=true --set time.scheme=leapfrog-warped",
                                "--set boundaries.default=absorbing"};
    for (int k = 0; k < COUNT(ways); k++)
        assert_below(worst_error(run_deck(BOX WAVE THREE_LAYERS, ways[k]), (scene){3, THREE, -65, NAN}),
                     1e-4);
}

TEST(so_does_a_soft_a_rigid_or_an_impedance_wall) {
    const char *const walls[] = {"soft", "rigid", "{type: impedance, impedance: 4}"};
    const double admittances[] = {INFINITY, 0, 0.25};
    for (int k = 0; k < COUNT(walls); k++) {
        const char *run =
            run_deck(text(BOX WAVE "pml: {sides: [left, right, top]}\nboundaries: {bottom: %s}\n%s", walls[k],
                          k == 1 ? THREE_LAYERS : ""),
                     "");
        assert_below(worst_error(run, (scene){k == 1 ? 3 : 1, k == 1 ? THREE : WATER, -65, admittances[k]}),
                     1e-4);
    }
}

TEST(a_layer_may_be_lossy) {
    const char *deck =
        BOX WAVE "pml: true\nattenuation: {band: [0.1, 4], reference: 1}\n"
                 "materials: {default: {density: 1, speed: 1}, mud: {density: 2, speed: 1.3, q: 15}}\n";
    const scene mud = {2, (stratum[]){{1, 2, 1.3, 15}, {2, 1, 1}}, -65, NAN,
                       pdw_relaxation_design(&(pdw_band){0.1, 4, 1}, 15)};
    assert_below(worst_error(run_deck(deck, "--set 'mesh.shapes=[{name: mud, below: 1}]'"), mud), 1e-4);
}

/* The exact solution takes it as thin layers. */
TEST(the_speed_may_change_smoothly) {
    stratum slices[MOST_LAYERS] = {{0.6, 1, 1.6}, [MOST_LAYERS - 1] = {2, 1, 1}};
    for (int k = 1; k < MOST_LAYERS - 1; k++)
        slices[k] =
            (stratum){0.6 + 0.8 * k / (MOST_LAYERS - 2), 1, 1.6 - 0.6 * (k - 0.5) / (MOST_LAYERS - 2)};
    const char *deck = BOX WAVE
        "pml: true\nmaterials: {default: {density: 1, speed: '1 + 0.75*min(max(1.4 - y, 0), 0.8)'}}\n";
    assert_below(worst_error(run_deck(deck, ""), (scene){MOST_LAYERS, slices, -65, NAN}), 1e-4);
}

TEST(a_duct_may_end_in_another_medium) {
    const char *const sides[] = {"--set 'pml.sides=[top, bottom]'",
                                 "--set 'boundaries={top: absorbing, bottom: absorbing, left: periodic}'"};
    for (int k = 0; k < COUNT(sides); k++)
        assert_below(
            worst_error(run_deck(BOX WAVE THREE_LAYERS, text("--set incident.angle=-90 %s", sides[k])),
                        (scene){3, THREE, -90, NAN}),
            1e-4);
}

/* All comes back, turned in phase; below, the field dies away. This is a sum over real frequencies. */
TEST(a_burst_is_right_beyond_the_critical_angle) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [2, 2]}}\npml: true\n"
                       "materials: {default: {density: 'x < 1 ? 1 : 2', speed: 'x < 1 ? 1 : 2'}}\n"
                       "incident: {angle: 50, wavelet: sin(2*pi*(t - 6))*exp(-((t - 6)/1.3)^2)}\n"
                       "receivers: [{at: [0.4, 1.5]}, {at: [1.2, 0.7]}]\ntime: {end: 13, tolerance: 1e-4}\n";
    const char *run = run_deck(deck, "");
    assert_string_equal(summary_warnings(run), "[]");
    const table traces = read_table(run, "traces.csv");
    const double along = sin(50 * M_PI / 180), down = cos(50 * M_PI / 180),
                 decay = sqrt(along * along - 0.25);
    const double complex echo = (down + I * decay / 2) / (down - I * decay / 2);
    double *exact[2] = {keep_numbers(traces.rows), keep_numbers(traces.rows)};
    for (int n = 1; n < 300; n++) {
        const double omega = 0.05 * n, size = 0.05 * 1.3 / (2 * sqrt(M_PI)) *
                                              (exp(-pow(0.65 * (omega - 2 * M_PI), 2)) -
                                               exp(-pow(0.65 * (omega + 2 * M_PI), 2)));
        const double complex at[2] = {
            cexp(-I * omega * (1.5 * along + down)) *
                (cexp(0.6 * I * omega * down) + echo * cexp(-0.6 * I * omega * down)),
            cexp(-I * omega * (0.7 * along + down)) * (1 + echo) * exp(-0.2 * omega * decay)};
        for (int k = 0; k < 2 * traces.rows; k++)
            exact[k % 2][k / 2] += size * cimag(at[k % 2] * cexp(I * omega * (cell(traces, k / 2, 0) - 6)));
    }
    for (int k = 0; k < 2; k++)
        assert_below(column_error(traces, 1 + k, exact[k]), 1e-4);
    const outcome early =
        try_deck("check", "early", deck, "--set 'incident.wavelet={type: ricker, frequency: 1}'");
    assert_non_null(strstr(early.err, "beyond the critical angle"));
}

/* By images, a body over a rigid floor is a pair of them in open water, met by the wave and its mirror image.
 */
TEST(the_scattered_field_is_what_a_body_adds_to_the_background) {
    const char *deck =
        "mesh: {box: {from: [0, 0], to: [2, 2]}}\n"
        "materials: {default: {density: 1, speed: 1 + 0.3*exp(-30*((x - 1)^2 + (abs(y) - 1)^2))}}\n"
        "incident: {angle: -65, wavelet: {type: ricker, frequency: 0.7}}\n"
        "receivers: [{at: [1.7, 1.6], velocity: true}]\n"
        "time: {end: 7, tolerance: 1e-3}\noutput: {field: scattered, sample: 0.05}\n";
    const table half = read_table(run_deck(deck, "--set 'pml.sides=[left, right, top]'"), "traces.csv"),
                whole = read_table(run_deck(deck, "--set pml=true --set 'mesh.box.from=[0, -2]' --set "
                                                  "'receivers.1={at: [1.7, -1.6], velocity: true}'"),
                                   "traces.csv");
    const outcome wide =
        try_deck("check", "wide", deck,
                 "--set pml=true --set 'receivers={from: [0.2, 1.8], to: [1.8, 1.8], count: 2, width: 0.5}'");
    assert_true(wide.status == 2 && strstr(wide.err, "only for receivers at points"));
    double *sum = keep_numbers(half.rows);
    for (int column = 1; column <= 3; column++) {
        for (int row = 0; row < half.rows; row++)
            sum[row] = cell(whole, row, column) + (column == 3 ? -1 : 1) * cell(whole, row, column + 3);
        assert_below(column_error(half, column, sum), 2e-3);
    }
}

TEST(where_no_background_can_be_had_a_warning_says_so) {
    const char *const cases[][2] = {
        {"--set pml=true --set 'materials.default.speed=1 + 0.5*(y < 1 + 0.1*x)'", "not the plane wave"},
        {"--set pml=true --set incident.angle=0", "not the plane wave"},
        {"--set pml=true --set materials.default.q=30", "spurious scattering"},
        {"--set 'pml.sides=[left, top]' --set 'materials.default={speed: 1}'", "finite length"},
        {"--set 'pml.sides=[left, right, bottom]' --set 'materials.default={speed: 1}'", "finite length"},
        {"--set 'pml.sides=[left, right, top]' --set 'boundaries.bottom={type: impedance, impedance: 2 + x}'",
         "finite length"}};
    for (int k = 0; k < COUNT(cases); k++) {
        const outcome check = try_deck("check", "bad", BOX WAVE THREE_LAYERS,
                                       text("%s --set time.tolerance=1e-2", cases[k][0]));
        assert_int_equal(check.status, 0);
        assert_non_null(strstr(check.err, cases[k][1]));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layers_that_run_into_the_open_sides_reflect_as_endless_ones),
        cmocka_unit_test(so_does_a_soft_a_rigid_or_an_impedance_wall),
        cmocka_unit_test(a_layer_may_be_lossy),
        cmocka_unit_test(the_speed_may_change_smoothly),
        cmocka_unit_test(a_duct_may_end_in_another_medium),
        cmocka_unit_test(a_burst_is_right_beyond_the_critical_angle),
        cmocka_unit_test(the_scattered_field_is_what_a_body_adds_to_the_background),
        cmocka_unit_test(where_no_background_can_be_had_a_warning_says_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
