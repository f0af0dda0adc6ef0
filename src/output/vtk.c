#include "output/vtk.h"

#include "base/lobatto.h"
#include "base/text.h"
#include "output/sink.h"

#include <stdint.h>
#include <string.h>

enum { LINE = 3, QUADRILATERAL = 9, LAGRANGE_CURVE = 68, LAGRANGE_QUADRILATERAL = 70 };
enum { MOST = PDW_MAX_POINTS * PDW_MAX_POINTS };

/* XML */

static void escape(pdw_sink *sink, char character) {
    if (character < ' ' && character != '\t' && character != '\n' && character != '\r')
        pdw_sink_text(sink, "\uFFFD");
    else if (character < ' ' || character == '"' || character == '&' || character == '<' || character == '>')
        pdw_sink_format(sink, "&#%d;", character);
    else
        pdw_sink_write(sink, &character, 1);
}

static void write_attribute(pdw_sink *sink, const char *name, const char *value) {
    pdw_sink_format(sink, " %s=\"", name);
    pdw_sink_escaped(sink, value, escape);
    pdw_sink_text(sink, "\"");
}

static pdw_status begin_file(pdw_sink *sink, const char *path, const char *type, pdw_error *error) {
    PDW_TRY(pdw_sink_open(sink, path, error));
    pdw_sink_format(sink,
                    "<?xml version=\"1.0\"?>\n"
                    "<VTKFile type=\"%s\" version=\"1.0\" byte_order=\"%sEndian\" header_type=\"UInt64\">\n"
                    "<%s>\n",
                    type, __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "Little" : "Big", type);
    return PDW_OK;
}

/* Leaves the tag open. */
static void begin_array(pdw_sink *sink, const char *tag, const char *type, const char *name, int components) {
    pdw_sink_format(sink, "  <%s type=\"%s\" NumberOfComponents=\"%d\"", tag, type, components);
    write_attribute(sink, "Name", name);
}

static int components_of(const pdw_vtk_array *array) {
    return array->vector ? 3 : 1;
}

/* The first scalar and the first vector are the ones that a viewer shows at once. */
static void begin_point_data(pdw_sink *sink, const char *tag, int count, const pdw_vtk_array *arrays) {
    bool named[2] = {false, false};
    pdw_sink_format(sink, "<%s", tag);
    for (int i = 0; i < count; i++) {
        if (!named[arrays[i].vector])
            write_attribute(sink, arrays[i].vector ? "Vectors" : "Scalars", arrays[i].name);
        named[arrays[i].vector] = true;
    }
    pdw_sink_text(sink, ">\n");
}

/* Cells */

/* VTK's cell has one degree for geometry and field, and equispaced points. Cells share none, since v jumps
 * between elements. */
typedef struct {
    const pdw_mesh *mesh;
    int nodes, rows;                              /* of the field along xi and along eta */
    int side, count;                              /* points of a cell along xi, and in all */
    double basis[PDW_MAX_POINTS][PDW_MAX_POINTS]; /* [point][node] */
    int tensor_index[MOST];                       /* of each point, in VTK's order */
    pdw_mesh_sampler sampler;
    bool is_split; /* into straight pieces between its points, at which the values are then given */
} cell;

/* Corners anticlockwise; the bottom, right, top and left edges, each in rising order; then the interior. */
static void order_points(cell *layout) {
    const int side = layout->side, last = side - 1, top = last * side;
    int *next = layout->tensor_index;
    *next++ = 0;
    *next++ = last;
    if (layout->mesh->dimension == 2) {
        *next++ = top + last;
        *next++ = top;
    }
    const int edges[4][2] = {{0, 1}, {last, side}, {top, 1}, {0, side}}; /* start, stride */
    for (int edge = 0; edge < (layout->mesh->dimension == 2 ? 4 : 1); edge++)
        for (int i = 1; i < last; i++)
            *next++ = edges[edge][0] + i * edges[edge][1];
    for (int j = 1; j < last && layout->mesh->dimension == 2; j++)
        for (int i = 1; i < last; i++)
            *next++ = j * side + i;
}

/* The points are equally spaced in s, in which the field is a polynomial, and so is a straight edge. */
static void prepare_cell(const pdw_mesh *mesh, pdw_basis basis, cell *layout) {
    const int order = basis.order, degree = order > mesh->degree ? order : mesh->degree;
    *layout = (cell){.mesh = mesh, .nodes = order + 1, .side = degree + 1};
    layout->rows = mesh->dimension == 2 ? layout->nodes : 1;
    layout->count = mesh->dimension == 2 ? layout->side * layout->side : layout->side;
    double nodes[PDW_MAX_POINTS], points[PDW_MAX_POINTS];
    pdw_lobatto(order, nodes, NULL);
    for (int i = 0; i <= degree; i++) {
        const double s = (2.0 * i - degree) / degree;
        points[i] = pdw_basis_place(basis, s);
        pdw_lagrange(order + 1, nodes, s, layout->basis[i], NULL);
    }
    pdw_mesh_sampler_init(mesh, degree + 1, points, &layout->sampler);
    order_points(layout);
}

/* out[i][row] = sum over n of basis[i][n] in[row][n]: twice over, it interpolates in both directions. */
static void interpolate_rows(const cell *layout, int rows, const double *in, int stride, double *out) {
    for (int row = 0; row < rows; row++) {
        for (int i = 0; i < layout->side; i++) {
            double sum = 0;
            for (int node = 0; node < layout->nodes; node++)
                sum += layout->basis[i][node] * in[(row * layout->nodes + node) * stride];
            out[i * rows + row] = sum;
        }
    }
}

/* full[point in tensor order], from one element's values. */
static void interpolate(const cell *layout, const double *values, int stride, double *full) {
    double half[MOST] = {0};
    interpolate_rows(layout, layout->rows, values, stride, layout->mesh->dimension == 2 ? half : full);
    if (layout->mesh->dimension == 2)
        interpolate_rows(layout, layout->side, half, 1, full);
}

static void write_size(pdw_sink *sink, uint64_t bytes) {
    pdw_sink_write(sink, &bytes, sizeof bytes);
}

static size_t point_count(const cell *layout) {
    return (size_t)layout->mesh->physical_count * layout->count;
}

static void write_values(pdw_sink *sink, const cell *layout, const pdw_vtk_array *array) {
    const int dimension = layout->mesh->dimension, given = array->vector ? dimension : 1;
    const int components = components_of(array);
    double full[MOST] = {0}, out[3 * MOST] = {0};
    write_size(sink, point_count(layout) * components * sizeof *out);
    for (size_t element = 0; element < (size_t)layout->mesh->physical_count; element++) {
        for (int component = 0; component < given; component++) {
            if (layout->is_split)
                memcpy(full, array->values + element * layout->count, layout->count * sizeof *full);
            else
                interpolate(layout,
                            array->values + element * layout->rows * layout->nodes * given + component, given,
                            full);
            for (int point = 0; point < layout->count; point++)
                out[point * components + component] = full[layout->tensor_index[point]];
        }
        pdw_sink_write(sink, out, sizeof *out * layout->count * components);
    }
}

static void write_points(pdw_sink *sink, const cell *layout) {
    double position[2 * MOST], out[3 * MOST] = {0};
    write_size(sink, point_count(layout) * 3 * sizeof *out);
    for (int element = 0; element < layout->mesh->physical_count; element++) {
        pdw_mesh_sample(layout->mesh, &layout->sampler, element, position, NULL);
        for (int point = 0; point < layout->count; point++)
            for (int axis = 0; axis < 2; axis++)
                out[3 * point + axis] = position[2 * layout->tensor_index[point] + axis];
        pdw_sink_write(sink, out, sizeof *out * layout->count * 3);
    }
}

/* The cells that an element has in the file, and the points of each. */
static int pieces_of(const cell *layout) {
    const int degree = layout->side - 1;
    return !layout->is_split ? 1 : layout->mesh->dimension == 2 ? degree * degree : degree;
}

static int piece_size(const cell *layout) {
    return layout->is_split ? 2 * layout->mesh->dimension : layout->count;
}

static void write_cells(pdw_sink *sink, const cell *layout) {
    const int elements = layout->mesh->physical_count, pieces = pieces_of(layout), size = piece_size(layout),
              side = layout->side, corners[4] = {0, 1, side + 1, side};
    int32_t point_of[MOST] = {0}, own[4 * MOST], numbers[4 * MOST];
    for (int point = 0; point < layout->count; point++)
        point_of[layout->tensor_index[point]] = point;
    for (int k = 0; k < pieces * size; k++)
        own[k] = layout->is_split ? point_of[k / size + k / size / (side - 1) + corners[k % size]] : k;
    write_size(sink, (size_t)elements * pieces * size * sizeof *numbers);
    for (int element = 0; element < elements; element++) {
        for (int k = 0; k < pieces * size; k++)
            numbers[k] = element * layout->count + own[k];
        pdw_sink_write(sink, numbers, sizeof *numbers * pieces * size);
    }
    const int cells = elements * pieces;
    write_size(sink, cells * sizeof *numbers);
    for (int k = 0; k < cells; k++)
        pdw_sink_write(sink, &(int32_t){(k + 1) * size}, sizeof *numbers);
    const uint8_t types[2][2] = {{LAGRANGE_CURVE, LAGRANGE_QUADRILATERAL}, {LINE, QUADRILATERAL}};
    write_size(sink, cells);
    for (int k = 0; k < cells; k++)
        pdw_sink_write(sink, &types[layout->is_split][layout->mesh->dimension - 1], 1);
}

/* Ends an array's tag with its place in the appended data, where it follows its own size. */
static void end_array(pdw_sink *sink, size_t bytes, size_t *offset) {
    pdw_sink_format(sink, " format=\"appended\" offset=\"%zu\"/>\n", *offset);
    *offset += sizeof(uint64_t) + bytes;
}

static void describe_piece(pdw_sink *sink, const cell *layout, int array_count, const pdw_vtk_array *arrays) {
    const size_t points = point_count(layout),
                 cells = (size_t)layout->mesh->physical_count * pieces_of(layout);
    size_t offset = 0;
    pdw_sink_format(sink, "<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n", points, cells);
    begin_point_data(sink, "PointData", array_count, arrays);
    for (int i = 0; i < array_count; i++) {
        begin_array(sink, "DataArray", "Float64", arrays[i].name, components_of(&arrays[i]));
        end_array(sink, points * components_of(&arrays[i]) * sizeof(double), &offset);
    }
    pdw_sink_text(sink, "</PointData>\n<Points>\n");
    begin_array(sink, "DataArray", "Float64", "Points", 3);
    end_array(sink, points * 3 * sizeof(double), &offset);
    pdw_sink_text(sink, "</Points>\n<Cells>\n");
    begin_array(sink, "DataArray", "Int32", "connectivity", 1);
    end_array(sink, cells * piece_size(layout) * sizeof(int32_t), &offset);
    begin_array(sink, "DataArray", "Int32", "offsets", 1);
    end_array(sink, cells * sizeof(int32_t), &offset);
    begin_array(sink, "DataArray", "UInt8", "types", 1);
    end_array(sink, cells, &offset);
    pdw_sink_text(sink, "</Cells>\n</Piece>\n");
}

static pdw_status write_piece(const char *path, const cell *layout, double time, int array_count,
                              const pdw_vtk_array *arrays, pdw_error *error) {
    if (point_count(layout) * (layout->is_split ? piece_size(layout) : 1) > INT32_MAX)
        return PDW_RAISE(PDW_FAILED, "%s: %zu points are too many for one piece", path, point_count(layout));
    PDW_SINK(sink);
    PDW_TRY(begin_file(&sink, path, "UnstructuredGrid", error));
    pdw_sink_text(&sink, "<FieldData>\n");
    begin_array(&sink, "DataArray", "Float64", "TimeValue", 1);
    pdw_sink_format(&sink, " NumberOfTuples=\"1\" format=\"ascii\">%s</DataArray>\n</FieldData>\n",
                    pdw_number_format(time).text);
    describe_piece(&sink, layout, array_count, arrays);
    pdw_sink_text(&sink, "</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_");
    for (int i = 0; i < array_count; i++)
        write_values(&sink, layout, &arrays[i]);
    write_points(&sink, layout);
    write_cells(&sink, layout);
    pdw_sink_text(&sink, "\n</AppendedData>\n</VTKFile>\n");
    return pdw_sink_finish(&sink, error);
}

pdw_status pdw_vtk_write(const char *path, const pdw_mesh *mesh, pdw_basis basis, double time,
                         int array_count, const pdw_vtk_array *arrays, pdw_error *error) {
    cell layout;
    prepare_cell(mesh, basis, &layout);
    return write_piece(path, &layout, time, array_count, arrays, error);
}

pdw_status pdw_vtk_write_map(const char *path, const pdw_mesh *mesh, pdw_basis basis, double time,
                             const pdw_vtk_array *array, const double *at_points, double allowed,
                             pdw_error *error) {
    cell layout;
    prepare_cell(mesh, basis, &layout);
    double full[MOST] = {0}, missed = 0, total = 0;
    for (size_t element = 0; element < (size_t)mesh->physical_count; element++) {
        const double *known = at_points + element * layout.count;
        interpolate(&layout, array->values + element * layout.rows * layout.nodes, 1, full);
        for (int point = 0; point < layout.count; point++) {
            missed += (full[point] - known[point]) * (full[point] - known[point]);
            total += known[point] * known[point];
        }
    }
    layout.is_split = missed > allowed * allowed * total;
    return write_piece(path, &layout, time, 1,
                       layout.is_split ? &(pdw_vtk_array){array->name, false, at_points} : array, error);
}

/* Files that list others */

pdw_status pdw_vtk_write_pieces(const char *path, int piece_count, const char *const *pieces, int array_count,
                                const pdw_vtk_array *arrays, pdw_error *error) {
    PDW_SINK(sink);
    PDW_TRY(begin_file(&sink, path, "PUnstructuredGrid", error));
    begin_point_data(&sink, "PPointData", array_count, arrays);
    for (int i = 0; i < array_count; i++) {
        begin_array(&sink, "PDataArray", "Float64", arrays[i].name, components_of(&arrays[i]));
        pdw_sink_text(&sink, "/>\n");
    }
    pdw_sink_text(&sink, "</PPointData>\n<PPoints>\n");
    begin_array(&sink, "PDataArray", "Float64", "Points", 3);
    pdw_sink_text(&sink, "/>\n</PPoints>\n");
    for (int i = 0; i < piece_count; i++) {
        pdw_sink_text(&sink, "<Piece");
        write_attribute(&sink, "Source", pieces[i]);
        pdw_sink_text(&sink, "/>\n");
    }
    pdw_sink_text(&sink, "</PUnstructuredGrid>\n</VTKFile>\n");
    return pdw_sink_finish(&sink, error);
}

pdw_status pdw_vtk_write_collection(const char *path, int count, const char *const *snapshots,
                                    const double *times, pdw_error *error) {
    PDW_SINK(sink);
    PDW_TRY(begin_file(&sink, path, "Collection", error));
    for (int i = 0; i < count; i++) {
        pdw_sink_text(&sink, "  <DataSet");
        write_attribute(&sink, "timestep", pdw_number_format(times[i]).text);
        write_attribute(&sink, "file", snapshots[i]);
        pdw_sink_text(&sink, "/>\n");
    }
    pdw_sink_text(&sink, "</Collection>\n</VTKFile>\n");
    return pdw_sink_finish(&sink, error);
}
