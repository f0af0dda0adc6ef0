/* Plane waves on a cylinder of radius 1, against its series of Bessel functions. */
#include "tests/support/check.h"
#include "tests/support/runs.h"

#include <complex.h>
#include <stdbool.h>
#include <unistd.h>

/* The wave meets the cylinder's centre LEAD after its origin, in a medium of this speed and density. */
static const double SPEED = 2, DENSITY = 3, ANGLE = 35 * M_PI / 180, LEAD = 2.25;
static const double CARRIER = 2 * M_PI, WIDTH = 1.1, DELAY = 4.6;
static const double RECEIVERS[][2] = {{-1.5, -0.4}, {1.3, 2.1}, {3, -3}};
enum { TERMS = 30 };

#define WAVE                                                                                                 \
    "materials: {default: {density: 3, speed: 2}}\n"                                                         \
    "incident:\n"                                                                                            \
    "  angle: 35\n"                                                                                          \
    "  origin: [-4.5*cos(35*pi/180), -4.5*sin(35*pi/180)]\n"                                                 \
    "  wavelet: sin(2*pi*(t - 4.6))*exp(-((t - 4.6)/1.1)^2)\n"                                               \
    "receivers: [{at: [-1.5, -0.4], velocity: true}, {at: [1.3, 2.1], velocity: true},\n"                    \
    "            {at: [3, -3], velocity: true}]\n"                                                           \
    "output: {field: scattered, sample: 0.1, frequencies: [1, 0.8, 1.25], far_field: {angles: 24}}\n"
#define LAYERS "pml: {thickness: 1.5, layers: 3, strength: 3.5}\n"

typedef enum { NOTHING, RIGID, SOFT, PENETRABLE } obstacle;
static const double INNER_SPEED = 2.6, INNER_DENSITY = 4;

static double complex hankel(int n, double x) {
    return jn(n, x) - I * yn(n, x);
}

static double bessel_slope(int n, double x) {
    return (jn(n - 1, x) - jn(n + 1, x)) / 2;
}

static double complex hankel_slope(int n, double x) {
    return (hankel(n - 1, x) - hankel(n + 1, x)) / 2;
}

/* The scattered field is the sum over n >= 0 of this, times H_n(k r) cos(n (angle - ANGLE)). */
static double complex coefficient(obstacle kind, int n, double k) {
    const double inner = k * SPEED / INNER_SPEED, contrast = DENSITY * SPEED / (INNER_DENSITY * INNER_SPEED);
    /* On the surface, a du/d(kr) = b u. */
    const double a = kind == PENETRABLE ? jn(n, inner) : kind == RIGID,
                 b = kind == PENETRABLE ? contrast * bessel_slope(n, inner) : kind == SOFT;
    return -(n ? 2 : 1) * cpow(-I, n) * (a * bessel_slope(n, k) - b * jn(n, k)) /
           (a * hankel_slope(n, k) - b * hankel(n, k));
}

/* u and the particle velocity at a point, for the wavelet exp(i omega t). */
static void exact_response(obstacle kind, bool total, double omega, const double at[2],
                           double complex out[3]) {
    const double k = omega / SPEED, r = hypot(at[0], at[1]), angle = atan2(at[1], at[0]),
                 turn = angle - ANGLE;
    const double complex incident = total * cexp(-I * k * r * cos(turn));
    double complex u = incident, radial = -I * k * cos(turn) * incident,
                   around = I * k * sin(turn) * incident;
    for (int n = 0; kind != NOTHING && n < TERMS; n++) {
        const double complex c = coefficient(kind, n, k), h = hankel(n, k * r);
        u += c * h * cos(n * turn);
        radial += c * k * hankel_slope(n, k * r) * cos(n * turn);
        around -= c * h * n * sin(n * turn) / r;
    }
    const double complex lag = cexp(-I * omega * LEAD), mobility = I / (omega * DENSITY);
    out[0] = lag * u;
    out[1] = lag * mobility * (radial * cos(angle) - around * sin(angle));
    out[2] = lag * mobility * (radial * sin(angle) + around * cos(angle));
}

static double complex wavelet_transform(double omega) {
    const double below = WIDTH * (omega - CARRIER) / 2, above = WIDTH * (omega + CARRIER) / 2;
    return sqrt(M_PI) * WIDTH / (2 * I) * (exp(-below * below) - exp(-above * above)) *
           cexp(-I * omega * DELAY);
}

/* Errors are relative to the incident wave, whose u is 1 and whose velocity is 1 / (density speed). */
static double unit(int part) {
    return part ? 1 / (DENSITY * SPEED) : 1;
}

static double trace_error(const char *folder, obstacle kind, bool total) {
    const table traces = read_table(folder, "traces.csv");
    const double spacing = 0.1;
    double worst = 0;
    for (int receiver = 0; receiver < COUNT(RECEIVERS); receiver++) {
        double *exact = keep_numbers(3 * (size_t)traces.rows);
        for (int line = 1; line < 160; line++) {
            const double omega = line * spacing;
            double complex response[3];
            exact_response(kind, total, omega, RECEIVERS[receiver], response);
            for (int k = 0; k < 3 * traces.rows; k++)
                exact[k] += spacing / M_PI *
                            creal(response[k % 3] * wavelet_transform(omega) *
                                  cexp(I * omega * cell(traces, k / 3, 0)));
        }
        for (int k = 0; k < 3 * traces.rows; k++)
            worst = fmax(worst, fabs(cell(traces, k / 3, 1 + 3 * receiver + k % 3) - exact[k]) / unit(k % 3));
    }
    return worst;
}

static double transfer_error(const char *folder, obstacle kind, bool total) {
    const table transfer = read_table(folder, "transfer.csv");
    assert_int_equal(transfer.rows, 3);
    double worst = 0;
    for (int row = 0; row < transfer.rows; row++)
        for (int k = 0; k < 3 * COUNT(RECEIVERS); k++) {
            double complex exact[3];
            exact_response(kind, total, 2 * M_PI * cell(transfer, row, 0), RECEIVERS[k / 3], exact);
            const double complex found = cell(transfer, row, 1 + 2 * k) + I * cell(transfer, row, 2 + 2 * k);
            worst = fmax(worst, cabs(found - exact[k % 3]) / unit(k % 3));
        }
    return worst;
}

static double pattern_error(const char *folder, obstacle kind) {
    const table far = read_table(folder, "far_field.csv");
    assert_string_equal(far.header, "frequency,angle,real,imaginary,modulus,cross_section");
    assert_int_equal(far.rows, 3 * 24);
    double worst = 0;
    for (int row = 0; row < far.rows; row++) {
        const double k = 2 * M_PI * cell(far, row, 0) / SPEED, turn = cell(far, row, 1) * M_PI / 180 - ANGLE;
        double complex exact = 0;
        for (int n = 0; kind != NOTHING && n < TERMS; n++)
            exact += sqrt(2 / (M_PI * k)) * cexp(I * M_PI * (2 * n + 1) / 4) * coefficient(kind, n, k) *
                     cos(n * turn);
        worst = fmax(worst, cabs(cell(far, row, 2) + I * cell(far, row, 3) - exact));
        assert_near(cell(far, row, 4), hypot(cell(far, row, 2), cell(far, row, 3)), 1e-14);
        assert_near(cell(far, row, 5), cell(far, row, 4) * cell(far, row, 4), 1e-14);
    }
    return worst;
}

/* Nothing absorbs, so by the optical theorem the extinction is the scattering cross-section too. */
static double cross_section_error(const char *folder, obstacle kind) {
    const table sections = read_table(folder, "cross_section.csv");
    assert_string_equal(sections.header, "frequency,scattering,extinction");
    assert_int_equal(sections.rows, 3);
    double worst = 0;
    for (int row = 0; row < sections.rows; row++) {
        const double k = 2 * M_PI * cell(sections, row, 0) / SPEED;
        double exact = 0;
        for (int n = 0; n < TERMS; n++)
            exact += (n ? 2 : 4) / k * pow(cabs(coefficient(kind, n, k)), 2);
        worst = fmax(
            worst, fmax(fabs(cell(sections, row, 1) / exact - 1), fabs(cell(sections, row, 2) / exact - 1)));
    }
    return worst;
}

static const char *run_cylinder(const char *mesh, const char *arguments) {
    char root[4096];
    assert_non_null(getcwd(root, sizeof root));
    return run_deck(text("mesh: {file: '%s/examples/%s'}\n" LAYERS WAVE, root, mesh), arguments);
}

static void assert_matches_series(const char *folder, obstacle kind, bool total) {
    assert_below(trace_error(folder, kind, total), 1e-6);
    assert_below(transfer_error(folder, kind, total), 1e-6);
    assert_below(pattern_error(folder, kind), 1e-6);
    assert_below(cross_section_error(folder, kind), 1e-6);
}

TEST(rigid_cylinder_matches_its_series_with_steps_longer_than_a_period) {
    const char *folder = run_cylinder("hole.geo", "--set 'time={end: 20, scheme: pade32, steps: 15}'");
    assert_matches_series(folder, RIGID, false);
    assert_string_equal(summary_warnings(folder), "[]");
}

TEST(soft_cylinder_matches_its_series_in_the_total_field) {
    assert_matches_series(run_cylinder("hole.geo", "--set boundaries.surface=soft --set output.field=total "
                                                   "--set 'time={end: 20, tolerance: 1e-7}'"),
                          SOFT, true);
}

TEST(penetrable_cylinder_matches_its_series_with_a_linear_sdirk_scheme) {
    assert_matches_series(run_cylinder("cylinder.geo",
                                       "--set 'materials.cylinder={density: 4, speed: 2.6}' "
                                       "--set 'time={end: 18, scheme: ls11-3, tolerance: 1e-6}'"),
                          PENETRABLE, false);
}

/* The wall reflects some of the scattered wave, so the answer is only roughly that of the open plane. */
TEST(absorbing_walls_give_the_far_field_roughly) {
    const char *folder = run_cylinder("hole.geo", "--set pml=null --set boundaries.default=absorbing "
                                                  "--set boundaries.surface=rigid --set mesh.order=5 "
                                                  "--set 'time={end: 24, tolerance: 1e-3}'");
    assert_below(pattern_error(folder, RIGID), 0.1);
}

#define THIN_LAYER "pml: {thickness: 1, layers: 1}"
#define EMPTY_BOX "mesh: {box: {from: [-3, -3], to: [3, 3], cells: 6}, order: 12}\n" WAVE

static void assert_nothing_scatters(const char *opening, const char *arguments, double bound) {
    const char *folder =
        run_deck(text(EMPTY_BOX "%s\ntime: {end: 14, scheme: pade20, steps: 35}", opening), arguments);
    assert_below(trace_error(folder, NOTHING, false), bound);
    assert_below(transfer_error(folder, NOTHING, false), bound);
    assert_below(pattern_error(folder, NOTHING), bound);
}

TEST(without_an_obstacle_nothing_scatters_whichever_way_the_wave_enters) {
    assert_nothing_scatters(THIN_LAYER, "", 1e-8);
    assert_nothing_scatters("boundaries: {default: absorbing}", "", 1e-8);
    assert_nothing_scatters(
        "boundaries: {default: absorbing}\npml: {sides: [left, top], thickness: 1, layers: 1}", "", 1e-8);
}

TEST(an_explicit_scheme_lets_the_wave_in_too) {
    assert_nothing_scatters(THIN_LAYER, "--set mesh.order=7 --set 'time={end: 12, scheme: rk4, steps: 600}'",
                            1e-3);
}

TEST(a_wave_enters_a_line_from_either_end) {
    for (int direction = -1; direction <= 1; direction += 2) {
        const char *folder =
            run_deck(text("mesh: {interval: {from: 0, to: 4, cells: 12}, order: 12}\npml: true\n"
                          "incident: {direction: %d, wavelet: {type: gaussian, frequency: 1}}\n"
                          "exact: exp(-(pi*(t - 1.8 - 2 - %d*(x - 2)))^2)\n"
                          "time: {end: 4, tolerance: 1e-8}",
                          direction, direction),
                     "");
        assert_below(summary_number(folder, "error"), 1e-8);
    }
}

/* A pulse falls on a slab of three times the impedance, which passes on 1.5 times its pressure. */
TEST(a_wave_slides_along_rigid_and_periodic_sides) {
    const char *deck = "mesh: {box: {from: [0, -2], to: [1, 2], cells: [2, 12]}, order: 12}\n"
                       "materials: {default: {density: 'abs(y) < 1 ? 3 : 1', speed: 1}}\n"
                       "pml: {sides: [top, bottom]}\n"
                       "incident: {angle: -90, wavelet: {type: gaussian, frequency: 1}}\n"
                       "receivers: {at: [0.3, 0.9]}\n"
                       "time: {end: 4.5, tolerance: 1e-7}\n";
    for (int periodic = 0; periodic < 2; periodic++) {
        const char *folder = run_deck(deck, periodic ? "--set boundaries.left=periodic" : "");
        const table traces = read_table(folder, "traces.csv");
        assert_below(100, traces.rows);
        for (int row = 0; row < traces.rows; row++)
            assert_near(cell(traces, row, 1), 1.5 * exp(-pow(M_PI * (cell(traces, row, 0) - 2.9), 2)), 1e-6);
        assert_string_equal(summary_warnings(folder), "[]");
    }
}

TEST(a_wave_that_cannot_enter_as_a_plane_wave_gets_a_warning) {
    static const char *const cases[][2] = {
        {"incident.origin=[3, 3]", "has already entered the domain at t = 0"},
        {"materials.default.speed=2 + 0.1*(x + y)", "the speed varies"},
        {"materials.default.density=3 + 0.1*(x + y)", "the density varies"},
        {"materials.default.q=30", "does not decay"},
        {"pml.sides=[left, right]", "runs into the PML"},
        {"pml.sides=[left, right]' --set 'boundaries.top=periodic", "is not periodic"}};
    for (int k = 0; k < COUNT(cases); k++) {
        const outcome run =
            try_deck("run", text("warned%d", k), EMPTY_BOX THIN_LAYER "\ntime: {end: 6, steps: 1}",
                     text(LEAN " --set mesh.order=2 --set output.far_field=false --set '%s'", cases[k][0]));
        require(run.status == 0 && strstr(run.err, cases[k][1]), "no '%s' in: %s", cases[k][1], run.err);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rigid_cylinder_matches_its_series_with_steps_longer_than_a_period),
        cmocka_unit_test(soft_cylinder_matches_its_series_in_the_total_field),
        cmocka_unit_test(penetrable_cylinder_matches_its_series_with_a_linear_sdirk_scheme),
        cmocka_unit_test(absorbing_walls_give_the_far_field_roughly),
        cmocka_unit_test(without_an_obstacle_nothing_scatters_whichever_way_the_wave_enters),
        cmocka_unit_test(an_explicit_scheme_lets_the_wave_in_too),
        cmocka_unit_test(a_wave_enters_a_line_from_either_end),
        cmocka_unit_test(a_wave_slides_along_rigid_and_periodic_sides),
        cmocka_unit_test(a_wave_that_cannot_enter_as_a_plane_wave_gets_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
