/* Runs a user's own double-precision build of SPECFEM2D on the problem of home_ground.yaml. Its input is the
 * sample that comes with it, DATA/Par_file and DATA/SOURCE, with our values in place of its own. */
#include "base/machine.h"
#include "validation/bench/sections/bench.h"

static const double DELAY = 0.15, END = 1.1;

int peer_points_per_side(const char *folder) {
    const char *key = ":: NGLLX =",
               *found = strstr(read_file(text("%s/setup/constants.h", folder), NULL), key);
    require(found, "%s is no build of SPECFEM2D", folder);
    return (int)strtol(found + strlen(key), NULL, 10);
}

/* `settings` is "key=value" words; `edits` are further arguments of sed. */
static void adapt(const char *folder, const char *work, const char *file, const char *settings,
                  const char *edits) {
    const outcome edit = shell("for s in %s; do echo \"s|^${s%%%%=*} *=.*|${s%%%%=*} = ${s#*=}|\"; done | "
                               "sed -f - %s '%s/DATA/%s' >%s/DATA/%s",
                               settings, edits, folder, file, work, file);
    require(edit.status == 0, "%s", edit.err);
}

/* Without the "trick", the pressure of its fourth-order scheme has only order 2. */
static const char *write_input(const char *folder, peer_settings s, int steps) {
    const char *work = scratch_path("peer");
    require(shell("rm -rf %s && mkdir -p %s/DATA %s/OUTPUT_FILES", work, work, work).status == 0,
            "cannot make %s", work);
    write_text("peer/DATA/box.dat",
               text("2\n2\n0 0\n3000 0\n2\n0 3000\n3000 3000\n%d\n", s.elements_per_side));
    write_text("peer/DATA/STATIONS", "S0 AA 2000. 1500. 0. 0.\nS1 AA 2500. 1500. 0. 0.\n");
    adapt(folder, work, "Par_file",
          text("NSTEP=%d DT=%.17g time_stepping_scheme=%d nx=%d xmax=3000. interfacesfile=box.dat NGNOD=4 "
               "nbmodels=1 nbregions=1 "
               "seismotype=4 USER_T0=%g use_existing_STATIONS=.true. save_ASCII_seismograms=.false. "
               "save_binary_seismograms_single=.false. "
               "save_binary_seismograms_double=.true. NTSTEP_BETWEEN_OUTPUT_SEISMOS=%d "
               "PML_BOUNDARY_CONDITIONS=.false. absorbbottom=.false. "
               "absorbright=.false. absorbleft=.false. NTSTEP_BETWEEN_OUTPUT_INFO=1000000 "
               "NTSTEP_BETWEEN_OUTPUT_IMAGES=1000000 "
               "output_color_image=.false. output_postscript_snapshot=.false. setup_with_binary_database=0 "
               "USE_TRICK_FOR_BETTER_PRESSURE=.true.",
               steps, s.dt, s.scheme, s.elements_per_side, DELAY, steps),
          text("-e '/^[0-9]/d' -e '/^nbmodels/a 1 1 1000. 1500. 0 0 0 9999 9999 0 0 0 0 0 0' -e "
               "'/^nbregions/a 1 %d 1 %d 1'",
               s.elements_per_side, s.elements_per_side));
    adapt(folder, work, "SOURCE", "xs=1500. zs=1500. time_function_type=3 f0=10. factor=1.", "");
    return work;
}

/* Its source is a potential with a scale of its own, so one factor is fitted, which can only flatter it. */
static double trace_error(const char *work, peer_settings s, int steps) {
    size_t size;
    const double *pressure =
        (const double *)read_file(text("%s/OUTPUT_FILES/Up_file_double_p.bin", work), &size);
    require(size == 2 * sizeof(double) * steps, "its seismograms have an unexpected size");
    double *values = keep_numbers(3 * (size_t)steps), along = 0, square = 0;
    const table traces = {steps, 3, "", values};
    for (int k = 0; k < steps; k++) {
        along += pressure[k] * home_ground_pressure(0, k * s.dt);
        square += pressure[k] * pressure[k];
    }
    for (int k = 0; k < steps; k++) {
        values[3 * k] = k * s.dt;
        values[3 * k + 1] = along / square * pressure[k];
        values[3 * k + 2] = along / square * pressure[steps + k];
    }
    return home_ground_error(traces);
}

contender peer_run(const char *folder, peer_settings settings) {
    const int steps = (int)ceil(END / settings.dt);
    const char *work = write_input(folder, settings, steps);
    double seconds = INFINITY;
    for (int repeat = 0; repeat < 3 && !(repeat && seconds > 10); repeat++) {
        const double start = pdw_seconds();
        const outcome run = shell("peer=$(cd '%s' && pwd) && cd %s && export OMP_NUM_THREADS=1 && "
                                  "\"$peer/bin/xmeshfem2D\" && \"$peer/bin/xspecfem2D\"",
                                  folder, work);
        seconds = fmin(seconds, pdw_seconds() - start);
        require(run.status == 0, "SPECFEM2D failed:\n%s%s", run.out, run.err);
    }
    return (contender){seconds, trace_error(work, settings, steps)};
}
