#include "output/results/gradient.h"

#include "acoustics/space/sensitivity.h"
#include "output/csv.h"
#include "output/figures/field_view.h"
#include "output/npy.h"

#include <stdio.h>

static const char MISFIT_FILE[] = "misfit.csv";

/* A gradient is far stronger beside sources and receivers, so the colours end at this many times its root
 * mean square. */
static const double SHOWN_DEVIATIONS = 3;

typedef struct {
    char text[32];
    const char *result;
    const pdw_grid *shown; /* NULL unless it is a picture */
} file_name;

enum { MOST_FILES = 5 };

static int list_files(const pdw_problem *problem, file_name files[MOST_FILES]) {
    const pdw_unknowns unknowns = pdw_unknowns_of(problem->material_count, problem->materials);
    int count = 0;
    files[count++] = (file_name){.result = "wavelet"};
    for (int k = 0; k < 2; k++)
        for (int is_picture = 0; unknowns.grids[k] && is_picture <= problem->output.pictures; is_picture++)
            files[count++] = (file_name){.result = unknowns.names[k], is_picture ? unknowns.grids[k] : NULL};
    for (file_name *f = files; f < files + count; f++)
        snprintf(f->text, sizeof f->text, "gradient_%s.%s", f->result, f->shown ? "png" : "npy");
    return count;
}

pdw_status pdw_gradient_files_check(const pdw_folder *folder, const pdw_problem *problem, pdw_error *error) {
    file_name files[MOST_FILES];
    for (int k = list_files(problem, files); k-- > 0;)
        PDW_TRY(pdw_folder_check(folder, files[k].text, error));
    return pdw_folder_check(folder, MISFIT_FILE, error);
}

/* Each pixel shows its nearest sample. */
static pdw_status draw(const pdw_writer *writer, const file_name *file, const double *gradient,
                       const char *path, pdw_error *error) {
    const pdw_mesh *mesh = writer->solution->plan->mesh;
    PDW_SCRATCH(scratch);
    pdw_picture_style style;
    pdw_field_view view;
    char title[64];
    snprintf(title, sizeof title, "derivative of the misfit by each sample of %s", file->result);
    PDW_TRY(pdw_shot_style(&scratch, writer, PDW_ALL_SHOTS, &style, error));
    style.quantity = "gradient";
    PDW_TRY(pdw_field_view_init(&scratch, mesh, (pdw_basis){1}, &style, 1, &view, error));
    const pdw_axes *axes = &view.mesh.image.axes;
    const size_t columns = mesh->dimension == 2 ? (size_t)view.mesh.image.columns : view.count,
                 rows = view.count / columns;
    for (size_t row = 0, i = 0; row < rows; row++)
        for (size_t column = 0; column < columns; column++, i++) {
            const double x = axes->x.low +
                             (axes->x.high - axes->x.low) * ((double)column + 0.5) / (double)columns,
                         y = axes->y.high - (axes->y.high - axes->y.low) * ((double)row + 0.5) / (double)rows;
            view.values[i] = view.pixels[i].element < 0 ? NAN : gradient[pdw_grid_nearest(file->shown, x, y)];
        }
    double norm = 0, peak = 0;
    for (size_t i = 0; i < view.count; i++)
        peak = fmax(peak, fabs(view.values[i]));
    for (size_t i = 0; i < view.count && peak > 0; i++)
        norm += isnan(view.values[i]) ? 0 : pow(view.values[i] / peak, 2) / (double)view.count;
    view.style.limit = mesh->dimension == 2 ? peak * fmin(SHOWN_DEVIATIONS * sqrt(norm), 1) : 0;
    pdw_raster *raster;
    PDW_TRY(pdw_raster_create(&scratch, view.count, view.values, view.style.limit, &raster, error));
    const pdw_colour_bar bar = pdw_field_view_fit(&view, 1, &raster);
    PDW_CANVAS(canvas);
    PDW_TRY(pdw_field_view_draw(&view, raster, &bar, title, &canvas, error));
    return pdw_canvas_write_png(&canvas, path, error);
}

static pdw_status write_misfits(const pdw_solution *solution, const char *path, pdw_error *error) {
    const double *misfits = pdw_arrays_values(solution->results, "misfit", NULL, NULL);
    PDW_SCOPED(pdw_csv_destroy) pdw_csv *csv = NULL;
    PDW_TRY(pdw_csv_create(path, 2, (const char *[]){"shot", "misfit"}, &csv, error));
    for (int shot = 0; shot < solution->problem->shot_count; shot++) {
        pdw_csv_text(csv, solution->problem->shots[shot].name);
        pdw_csv_number(csv, misfits[shot]);
    }
    return pdw_csv_finish(csv, error);
}

pdw_status pdw_gradient_files_write(const pdw_writer *writer, pdw_error *error) {
    const pdw_solution *solution = writer->solution;
    file_name files[MOST_FILES];
    const char *path;
    for (const file_name *f = files, *end = f + list_files(solution->problem, files); f < end; f++) {
        int rank;
        const size_t *shape;
        const double *values = pdw_arrays_values(solution->results, f->result, &rank, &shape);
        const bool drops_shots = rank == 3 && !solution->problem->has_shots;
        PDW_TRY(pdw_folder_stage(writer->folder, f->text, &path, error));
        PDW_TRY(f->shown ? draw(writer, f, values, path, error)
                         : pdw_npy_write(path, rank - drops_shots, shape + drops_shots, values, error));
    }
    PDW_TRY(pdw_folder_stage(writer->folder, MISFIT_FILE, &path, error));
    return write_misfits(solution, path, error);
}
