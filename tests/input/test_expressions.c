#include "tests/input/decks.h"

#include <locale.h>

static const pdw_function *compile(const char *expression) {
    return &accept_deck(text(BOX "constants: {w: 16*pi, y0: -2, ω: w/2}\nexact: \"%s\"", expression))
                ->shots[0]
                .exact;
}

static void refuse(const char *expression, const char *message) {
    refuse_deck(text(BOX "constants: {width: 1}\nexact: \"%s\"", expression), message);
    assert_non_null(strstr(error.message, "deck.yaml:4: exact: "));
}

TEST(expressions_mean_what_mathematics_says) {
    const double x = 0.7, y = -1.3, t = 2.5;
    const struct {
        const char *text;
        double value;
    } cases[] = {{"-x^2", -x * x},
                 {"-x**2", -x * x},
                 {"-2^2", -4},
                 {"2^3^2", 512},
                 {"x^-2", 1 / (x * x)},
                 {"2^-x*3", 3 * pow(2, -x)},
                 {"2^-t^2", pow(2, -t * t)},
                 {"y0^2", 4},
                 {"1 - -x", 1 + x},
                 {"--x", x},
                 {"1/2/x", 0.5 / x},
                 {"x/-2*t", -x / 2 * t},
                 {"1/x*t", t / x},
                 {"(2*x + 1)/4 - x", 0.25 - x / 2},
                 {"3 - (2*x + 1)", 2 - 2 * x},
                 {"x*x*x - x", x * x * x - x},
                 {"(x + 1)^2", 1.7 * 1.7},
                 {"(2*x)^2", 4 * x * x},
                 {"1.5d2*x + 1E-1", 150 * x + 0.1},
                 {"ω − π", 7 * M_PI},
                 {"log(e^t)", t},
                 {"sin (x)", sin(x)},
                 {"atan2(y, x)", atan2(y, x)},
                 {"pow(t, x)", pow(t, x)},
                 {"erf(x)", erf(x)},
                 {"sinc(0) + sinc(x)", 1 + sin(x) / x},
                 {"j0(t) + 2*j1(t)", j0(t) + 2 * j1(t)},
                 {"y0*y0(t) + y1(t)", y1(t) - 2 * y0(t)},
                 {"min(t, y, x) + max(1, t)", y + t},
                 {"step(y) + 2*step(0)", 2},
                 {"mod(y, 1)", 0.7},
                 {"x < 1 && y < 0 ? t : 2", t},
                 {"0.5 && 1", 1},
                 {"0.5 || 0", 1},
                 {"x && 1", 1},
                 {"(x > 1 ? 1 : y > 0 ? 2 : 3)*2", 6},
                 {"(0 < x)*(x < 1)", 1}};
    for (int i = 0; i < COUNT(cases); i++) {
        const double value = pdw_function_at(compile(cases[i].text), x, y, t);
        require(fabs(value - cases[i].value) <= 1e-14, "%s = %.17g", cases[i].text, value);
    }
    assert_true(compile("pi")->constant == M_PI);
}

TEST(constants_are_folded_and_dependence_is_exact) {
    assert_null(compile("w*exp(y0)")->evaluate);
    assert_true(pdw_function_is_zero(compile("w - 2*ω")));
    const pdw_function *f = compile("exp(t)*y0");
    assert_true(f->varies_in_time && !f->varies_in_space);
    f = compile("tan(y)");
    assert_true(!f->varies_in_time && f->varies_in_space);
    assert_non_null(strstr(f->origin, "deck.yaml:4: exact"));
}

TEST(what_could_be_misread_is_refused) {
    refuse("1,5", "write 1.5");
    refuse("2*(1,5)", "write 1.5");
    refuse("sin(1,5)", "sin takes 1 argument, not 2");
    refuse("x=3", "assignment");
    refuse("0 < x < 1", "do not chain");
    refuse("2x", "expected an operator");
    refuse("1 000", "expected an operator");
    refuse("x(1+t)", "write 'x*('");
    refuse("widht", "did you mean 'width'?");
    refuse("Sin(x)", "did you mean 'sin'?");
    refuse("rnd(1)", "unknown function");
    refuse("_pi", "unknown name");
    refuse("sin(x", "')' is missing");
    refuse("x > 0 ? 1", "no ':'");
    refuse("1/0", "not finite");
    refuse("max(sqrt(-1), 1)", "not finite");
    refuse(repeated("(", 65), "limit of 64");
    refuse(text("%s1", repeated("1+", 2000)), "limit of 4000");
    refuse_deck(BOX "initial: {u: t}", "may depend on x and y, but not on 't'");
    refuse_deck(LINE "initial: {u: y}", "the problem is 1D");
    refuse_deck(BOX "constants: {a: b, b: 1}", "defined before");
    refuse_deck(BOX "constants: {t: 1}", "has a meaning already");
    refuse_deck(BOX "constants: {2a: 1}", "no digit first");
}

TEST(commas_in_a_call_survive_yaml_braces) {
    const pdw_problem *deck = accept_deck(BOX "initial: {u: min(x, 2, max(y, 2)), v: [atan2(y, x), 0]}");
    assert_true(pdw_function_at(&deck->shots[0].initial_u, 5, 1, 0) == 2);
    assert_true(pdw_function_at(&deck->shots[0].initial_v[0], 5, 1, 0) == atan2(1, 5));
}

TEST(a_decimal_comma_locale_changes_nothing) {
    const char *yaml = BOX "exact: 1.5*x + 0.25\noutput: {sample: 0.125}";
    const uint64_t expected = accept_deck(yaml)->fingerprint;
    const char *source = write_text("comma.def", "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \"\"\n"
                                                 "grouping -1\nEND LC_NUMERIC\n");
    const char *letters = "<code_set_name> ANSI_X3.4-1968\nCHARMAP\n<U0000>..<U007F> \\x00\nEND CHARMAP\n";
    shell("localedef -c -f %s -i %s %s", write_text("ascii.map", letters), source, scratch_path("comma"));
    setenv("LOCPATH", scratch_path(""), 1);
    require(setlocale(LC_NUMERIC, "comma"), "cannot make a locale");
    assert_string_equal(text("%.1f", 1.5), "1,5");
    const pdw_problem *deck = accept_deck(yaml);
    setlocale(LC_NUMERIC, "C");
    assert_true(deck->fingerprint == expected);
    assert_true(pdw_function_at(&deck->shots[0].exact, 1, 0, 0) == 1.75);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(expressions_mean_what_mathematics_says),
        cmocka_unit_test(constants_are_folded_and_dependence_is_exact),
        cmocka_unit_test(what_could_be_misread_is_refused),
        cmocka_unit_test(commas_in_a_call_survive_yaml_braces),
        cmocka_unit_test(a_decimal_comma_locale_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
