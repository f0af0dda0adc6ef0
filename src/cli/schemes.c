#include "cli/command.h"
#include "schemes/design.h"
#include "schemes/explicit.h"
#include "schemes/response.h"

#include <math.h>

static void print_stability(const pdw_scheme *scheme) {
    if (scheme->family == PDW_SPLITTING) {
        puts("splitting method for diffusion; can amplify waves");
    } else if (scheme->family == PDW_EXPLICIT) {
        printf("explicit, for omega dt <= %.3g%s\n", pdw_explicit_stability(scheme).imaginary,
               pdw_explicit_is_warped(scheme) ? "; no time dispersion" : "");
    } else if (scheme->family == PDW_FITTED) {
        puts("A-stable, keeps the energy; fitted to the drives' band");
    } else {
        const pdw_response response = pdw_response_of(scheme);
        if (response.conservative)
            puts("A-stable, keeps the energy");
        else if (response.stiff_limit == 0)
            puts("L-stable");
        else
            printf("A-stable, R(infinity) = %.5g\n", response.stiff_limit);
    }
}

/* Such as "1 real + 2 complex". */
static void print_count(int real, int complex_count) {
    char text[48] = "none";
    if (real && complex_count)
        snprintf(text, sizeof text, "%d real + %d complex", real, complex_count);
    else if (real || complex_count)
        snprintf(text, sizeof text, "%d %s", real + complex_count, real ? "real" : "complex");
    printf("%-20s", text);
}

static void print_catalogue(void) {
    printf("%-15s %5s  %-20s%-20s%s\n", "scheme", "order", "solves per step", "factorizations", "stability");
    for (int i = 0; i < pdw_scheme_count(); i++) {
        const pdw_scheme scheme = pdw_scheme_at(i);
        printf("%-15s %5d  ", scheme.name, scheme.order);
        print_count(scheme.solves - scheme.complex_poles, scheme.complex_poles);
        print_count(scheme.real_poles, scheme.complex_poles);
        print_stability(&scheme);
    }
}

static void print_design(int s, int l, const pdw_design *design) {
    printf("Linear-SDIRK with s = %d and l = %d: order %d, solves per step %d\n", s, l, s + 1, s + l);
    if (design->range_count == 0) {
        puts("No gamma makes it A-stable.");
        return;
    }
    for (int i = 0; i < design->range_count; i++) {
        const double low = design->ranges[i].low, high = design->ranges[i].high;
        if (low == high)
            printf("A-stable for gamma = %.9g\n", low);
        else if (isinf(high))
            printf("A-stable for gamma from %.9g up\n", low);
        else
            printf("A-stable for gamma from %.9g to %.9g\n", low, high);
    }
    const pdw_recipe *best = &design->best;
    if (best->order > s + 1)
        printf("The error constant can vanish, which gives order %d: s = %d and l = %d.\n", best->order,
               best->order - 1, best->degree - best->order + 1);
    printf("The least error constant is at\n  gamma = %.17g\n", best->gamma);
    for (int k = 0; k < best->degree - best->order; k++)
        printf("  alpha%d = %.17g\n", k + 1, best->alpha[k]);
    const pdw_response response = pdw_response_from(best);
    printf("where\n  error constant = %.9g\n  R(infinity) = %.9g\n", response.error_constant,
           response.stiff_limit);
}

static pdw_status run(const pdw_arguments *arguments, pdw_error *error) {
    const pdw_words operands = arguments->operands;
    if (!pdw_option_given(arguments, "design")) {
        if (operands.count > 0)
            return PDW_RAISE(PDW_BAD_INPUT, "unexpected argument '%.200s': S and L go with --design",
                             operands.items[0]);
        print_catalogue();
        return PDW_OK;
    }
    if (operands.count != 2)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "--design needs two numbers, S and L, as in 'padewave schemes --design 5 1'");
    int s, l;
    PDW_TRY(pdw_word_integer(operands.items[1], "--design: L", 0, PDW_MAX_EXTRA_STAGES, &l, error));
    PDW_TRY(pdw_word_integer(operands.items[0], "--design: S", 1, PDW_MAX_DEGREE - l, &s, error));
    pdw_design design;
    PDW_TRY(pdw_design_find(s, l, &design, error));
    print_design(s, l, &design);
    return PDW_OK;
}

const pdw_command pdw_schemes_command = {
    .name = "schemes",
    .usage = "[--design S L]",
    .summary = "lists the time schemes, or designs a Linear-SDIRK scheme",
    .description =
        "Lists the time schemes: order, solves per step, factorizations and stability.\n\n"
        "With --design, searches the Linear-SDIRK schemes of order S + 1 with S + L solves per step\n"
        "(L from 0 to 3) for the A-stable values of gamma and for the least error constant.\n",
    .most_operands = 2,
    .options = {{"design", .help = "design the Linear-SDIRK scheme lsS-L"}},
    .run = run,
};
