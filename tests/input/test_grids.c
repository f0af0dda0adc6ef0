#include "tests/input/decks.h"

#include <fcntl.h>
#include <hdf5.h>
#include <sys/file.h>
#include <unistd.h>

static const pdw_function *speed(const char *grid) {
    return &accept_deck(text(BOX "materials: {default: {density: 1, speed: {%s}}}", grid))
                ->materials[0]
                .speed;
}

static void refuse_grid(const char *grid, const char *message) {
    refuse_deck(text(BOX "materials: {default: {density: 1, speed: {%s}}}", grid), message);
}

static double at(const pdw_function *property, double x, double y) {
    return pdw_function_at(property, x, y, 0);
}

static void write_npy(const char *type, const char *shape, const void *values, size_t size) {
    char *bytes = (char *)text("\x93NUMPY\1.v.%-117s\n%*s",
                               text("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", type, shape),
                               (int)size, "");
    bytes[7] = bytes[9] = 0;
    memcpy(bytes + 128, values, size);
    write_bytes("grid.npy", bytes, 128 + size);
}

/* The seeds were saved by NumPy and segyio: 1 to 12, as three rows or traces of four. */
static int copy_seeds(void **state) {
    (void)state;
    return shell("cp tests/fuzz/seeds/grid/* %s && /usr/bin/python3 tests/input/foreign.py %s",
                 scratch_path(""), scratch_path(""))
        .status;
}

TEST(rows_lie_along_y_unless_transposed) {
    const char *grids[] = {"file: plane.npy, from: [0, 0], to: [3, 2]", "file: fortran.npy, spacing: 1",
                           "file: traces.sgy, spacing: [1, 1], transpose: true"};
    const uint64_t first = accept_deck(text(BOX "materials: {a: {rho: 1, mu: {%s}}}", grids[0]))->fingerprint;
    for (int i = 0; i < COUNT(grids); i++) {
        assert_near(at(speed(grids[i]), 2.25, 0.5), 1 + 2.25 + 4 * 0.5, 1e-14);
        assert_true(accept_deck(text(BOX "materials: {a: {rho: 1, mu: {%s}}}", grids[i]))->fingerprint ==
                    first);
    }
    const pdw_function *flipped = speed("file: traces.sgy, from: [10, 0], to: [14, -3]");
    assert_near(at(flipped, 12, -1.5), 1 + 4 + 1.5, 1e-14);
    assert_true(at(flipped, 99, -99) == 12 && at(flipped, -99, 99) == 1);
    const pdw_grid *grid = flipped->grid;
    assert_true(grid->low[1] == -3 && grid->high[0] == 14 && grid->spacing[0] == 2 && grid->spacing[1] == 1);
    assert_true(grid->count[0] == 3 && grid->minimum == 1 && grid->maximum == 12);
    speed("file: plane.npy, to: [2, 3]");
    assert_warned("check 'transpose'");
}

TEST(a_vector_is_a_profile_along_x_or_y) {
    assert_near(at(speed("file: profile.npy, from: 1, to: 12"), 4.5, 99), 4.5, 1e-14);
    assert_near(at(speed("file: profile.npy, spacing: -1, transpose: true"), 99, -4.5), 5.5, 1e-14);
    accept_deck(LINE "materials: {a: {rho: 1, mu: {file: profile.npy, to: 4}}}");
    refuse_deck(LINE "materials: {a: {rho: 1, mu: {file: plane.npy, to: 4}}}", "the problem is 1D");
    refuse_grid("file: profile.npy, to: [1, 1]", "one number, since the array has one axis");
}

TEST(number_types_and_byte_orders_agree) {
    const struct {
        const char *type, *bytes;
    } cases[] = {{"|u1", "\1\xC8"},
                 {"<u2", "\1\0\xC8\0"},
                 {">i4", "\0\0\0\1\0\0\0\xC8"},
                 {">f4", "\x3F\x80\0\0\x43\x48\0\0"},
                 {"<f2", "\0\x3C\x40\x5A"},
                 {"<i8", "\1\0\0\0\0\0\0\0\xC8\0\0\0\0\0\0\0"}};
    for (int i = 0; i < COUNT(cases); i++) {
        write_npy(cases[i].type, "1, 2, 1", cases[i].bytes, 2 * (size_t)(cases[i].type[2] - '0'));
        assert_true(at(speed("file: grid.npy, to: 1"), 0.5, 0) == 100.5);
    }
}

TEST(bare_values_have_x_fastest_unless_transposed) {
    write_bytes("vp", (float[]){1, 2, 3, 4, 5, 6}, 24);
    assert_true(at(speed("file: vp, size: [3, 2], spacing: 1"), 1, 1) == 5);
    assert_true(at(speed("file: vp, size: [3, 2], spacing: [1, -1], transpose: true, scale: 10"), 1, -1) ==
                40);
    assert_true(at(speed("file: vp, size: 6, spacing: 1"), 2, 4) == 3);
    assert_true(at(speed("file: vp, size: [1, 6], spacing: 1"), 2, 4) == 5);
    assert_true(at(speed("file: vp, size: 6, spacing: 1, transpose: true"), 2, 4) == 5);
    assert_true(at(speed("file: plane.npy, spacing: 1, scale: 0.5"), 3, 2) == 6);
    refuse_grid("file: vp, size: [3, 3], spacing: 1", "has 24 bytes, but 9 values of 4 bytes need 36");
    refuse_grid("file: vp, size: [3, 2], spacing: 1, type: float32be", "another 'type' or byte order");
    refuse_grid("file: vp, size: [3, 2], spacing: 1, type: real", "such as float32");
    refuse_grid("file: vp, spacing: 1", "give their 'size'");
    refuse_grid("file: plane.npy, spacing: 1, type: int8", "without 'size'");

    write_bytes("record", "\0\0\0\4\0\1\1\0\0\0\0\4", 12);
    assert_true(at(speed("file: record, size: 2, spacing: 1, type: uint16be"), 1, 0) == 256);
    assert_true(at(speed("file: record, size: 2, spacing: 1, type: '>i2'"), 0, 0) == 1);
}

TEST(bare_values_in_the_other_order_get_a_warning) {
    float down[50][20], across[20][50];
    for (int i = 0; i < 50; i++)
        for (int j = 0; j < 20; j++)
            down[i][j] = across[j][i] = 1500 + 30.F * (float)j;
    write_bytes("down", down, sizeof down);
    write_bytes("across", across, sizeof across);
    speed("file: down, size: [50, 20], spacing: 1, transpose: true");
    assert_quiet();
    speed("file: across, size: [50, 20], spacing: 1");
    assert_quiet();
    speed("file: down, size: [50, 20], spacing: 1");
    assert_warned("lines of 50 values, but they jump after every 20");
    speed("file: across, size: [50, 20], spacing: 1, transpose: true");
    assert_warned("lines of 20 values, but they jump after every 50");
}

TEST(segy_may_be_little_endian_and_hold_integers) {
    unsigned char bytes[3600 + 2 * 244] = {
        [3220] = 2, [3224] = 3, [3840] = 1, [3842] = 2, [4084] = 3, [4087] = 1};
    write_bytes("little.SEGY", bytes, sizeof bytes);
    const pdw_function *property = speed("file: little.SEGY, spacing: 1");
    assert_true(at(property, 0, 1) == 2 && at(property, 1, 0) == 3 && at(property, 1, 1) == 256);
    write_bytes("little.SEGY", bytes, sizeof bytes - 1);
    refuse_grid("file: little.SEGY, spacing: 1", "cut off");
}

static void assert_plane(const char *file) {
    const pdw_function *property = speed(text("file: %s, spacing: 1", file));
    require(property->grid->count[0] == 4 && property->grid->count[1] == 3, "the shape of %s", file);
    for (int y = 0; y < 3; y++)
        for (int x = 0; x < 4; x++)
            require(at(property, x, y) == 1 + x + 4 * y, "the values of %s", file);
}

TEST(matlab_arrays_lie_as_matlab_shows_them) {
    const char *files[] = {"v4.mat", "v5.mat", "v7.mat", "v73.mat", "struct.mat, dataset: model.vp"};
    for (int i = 0; i < COUNT(files); i++)
        assert_plane(files[i]);
    refuse_grid("file: struct.mat, spacing: 1", "say which 'dataset' to read: model/vp, model/rho, z");
    refuse_grid("file: struct.mat, spacing: 1, dataset: model/vs", "no dataset 'model/vs'");
    refuse_grid("file: struct.mat, spacing: 1, dataset: z", "real numbers");
    refuse_grid("file: text73.mat, spacing: 1", "real numbers");
    for (int i = 0; i < 3; i++) {
        size_t size;
        char *bytes = (char *)read_file(scratch_path(files[i]), &size);
        write_bytes("bad.mat", bytes, size - 3);
        refuse_grid("file: bad.mat, spacing: 1", "damaged");
        bytes[size - 8] ^= 1;
        write_bytes("bad.mat", bytes, size);
    }
    refuse_grid("file: bad.mat, spacing: 1", "damaged");
}

/* Matio would read past the values, or ask for gigabytes. */
TEST(a_matlab_shape_that_disagrees_with_its_values_is_refused) {
    const char *files[] = {"v4.mat", "v5.mat", "struct.mat"};
    for (int i = 0; i < 2 * COUNT(files); i++) {
        size_t size;
        char *bytes = (char *)read_file(scratch_path(files[i / 2]), &size);
        char *shape = memmem(bytes, size, "\3\0\0\0\4\0\0\0", 8);
        shape[i % 2 ? 3 : 0] = 4;
        write_bytes("bad.mat", bytes, size);
        refuse_grid("file: bad.mat, spacing: 1", "damaged");
    }
}

TEST(hdf5_is_unpacked_and_its_holes_are_named) {
    assert_plane("packed.nc");
    const int holder = open(scratch_path("block.h5"), O_RDONLY); /* so that taking a lock would fail */
    assert_int_equal(flock(holder, LOCK_EX), 0);
    assert_plane("block.h5");
    close(holder);
    refuse_grid("file: holes.nc, spacing: 1", "the first is in row 1 and column 2");
    refuse_grid("file: missing.nc, spacing: 1", "2 holes");
    refuse_grid("file: unwritten.nc, spacing: 1", "4 holes");
    if (H5Zfilter_avail(32000) <= 0)
        refuse_grid("file: lzf.h5, spacing: 1", "the filter 'lzf'");
}

TEST(every_revision_of_segy_and_seismic_unix_are_read) {
    const char *files[] = {"uncounted.sgy", "miscounted.sgy", "blanks.sgy",  "unassigned.sgy", "texts.sgy",
                           "ascii.sgy",     "cp037.sgy",      "extra20.sgy", "extra21.sgy",    "trailer.sgy",
                           "offset.sgy",    "little.su",      "big.su"};
    for (int i = 0; i < COUNT(files); i++)
        assert_plane(files[i]);
    /* 257 is the same in both byte orders. */
    assert_true(at(speed("file: little257.su, spacing: 1"), 1, 256) == 2013);
    assert_true(at(speed("file: big257.su, spacing: 1"), 1, 256) == 2013);
    refuse_grid("file: short.sgy, spacing: 1", "cut off");
    size_t size;
    char *bytes = (char *)read_file(scratch_path("little.su"), &size);
    bytes[252 + 114] = 5;
    write_bytes("ragged.su", bytes, size);
    refuse_grid("file: ragged.su, spacing: 1", "trace 2 has 5 samples, but the first has 3");
}

static void add_dataset(const char *name) {
    const char *path = scratch_path("model.h5");
    const hid_t file = strcmp(name, "vp") ? H5Fopen(path, H5F_ACC_RDWR, H5P_DEFAULT)
                                          : H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t space = H5Screate_simple(2, (hsize_t[]){2, 3}, NULL);
    const hid_t set = H5Dcreate2(file, name, H5T_IEEE_F32BE, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    assert_true(H5Dwrite(set, H5T_NATIVE_INT, H5S_ALL, H5S_ALL, H5P_DEFAULT, (int[]){1, 2, 3, 4, 5, *name}) >=
                0);
    H5Dclose(set);
    H5Sclose(space);
    H5Fclose(file);
}

TEST(an_hdf5_dataset_needs_its_name_only_among_several) {
    add_dataset("vp");
    assert_true(at(speed("file: model.h5, spacing: 1"), 0, 1) == 4);
    add_dataset("rho");
    assert_true(at(speed("file: model.h5, spacing: 1, dataset: /rho"), 2, 1) == 'r');
    refuse_grid("file: model.h5, spacing: 1", "say which 'dataset' to read: rho, vp");
    refuse_grid("file: model.h5, spacing: 1, dataset: vs", "the file has: rho, vp");
    write_bytes("cut.h5", read_file(scratch_path("model.h5"), NULL), 600);
    refuse_grid("file: cut.h5, spacing: 1", "cut off");
}

TEST(a_sharp_contrast_does_not_overshoot_and_a_smooth_grid_is_accurate) {
    double values[200];
    for (int i = 0; i < 64; i++)
        values[i] = i % 8 + i / 8 < 7 ? 1e-3
                    : i % 3           ? 1e3
                                      : 2e3; // NOLINT(bugprone-integer-division): the row
    write_npy("=f8", "8, 8", values, 64 * sizeof *values);
    const pdw_function *property = speed("file: grid.npy, spacing: 1");
    for (int i = 0; i < 70; i++)
        for (int j = 0; j < 70; j++)
            assert_true(at(property, i / 10.0, j / 10.0) >= 1e-3 && at(property, i / 10.0, j / 10.0) <= 2e3);

    for (int i = 0; i < 200; i++)
        values[i] = 1 + 0.1 * sin(2 * M_PI * i / 100);
    write_npy("=f8", "200,", values, sizeof values);
    property = speed("file: grid.npy, spacing: 1");
    assert_near(at(property, 60.3, 0), 1 + 0.1 * sin(2 * M_PI * 0.603), 1e-6);
}

TEST(a_wrong_grid_gets_the_cause) {
    const char *grid = "file: grid.npy, from: [10, 20], spacing: 0.5";
    write_npy("|i1", "2, 2", "\1\1\1\xFE", 4);
    refuse_grid(grid, "grid.npy: values must be positive and finite, but the one at (10.5, 20.5) is -2");
    write_npy("=f4", "2, 2", (float[]){1, NAN, 1, 1}, 16);
    refuse_grid(grid, "(10.5, 20) is nan");
    write_npy("|u1", "1000000, 1000000", "\1", 1);
    refuse_grid(grid, "cut off");
    write_npy("|u1", "2, 2, 2", "12345678", 8);
    refuse_grid(grid, "3 axes");
    write_npy("<c8", "1,", "12345678", 8);
    refuse_grid(grid, "not real numbers");
    write_text("grid.npy", "1,2\n3,4\n");
    refuse_grid(grid, "not a .npy, HDF5, MATLAB");
    refuse_grid("file: plane.npy", "needs to or spacing");
    refuse_grid("file: plane.npy, to: [1, 0]", "no usable length along y");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_lie_along_y_unless_transposed),
        cmocka_unit_test(a_vector_is_a_profile_along_x_or_y),
        cmocka_unit_test(number_types_and_byte_orders_agree),
        cmocka_unit_test(bare_values_have_x_fastest_unless_transposed),
        cmocka_unit_test(bare_values_in_the_other_order_get_a_warning),
        cmocka_unit_test(segy_may_be_little_endian_and_hold_integers),
        cmocka_unit_test(matlab_arrays_lie_as_matlab_shows_them),
        cmocka_unit_test(a_matlab_shape_that_disagrees_with_its_values_is_refused),
        cmocka_unit_test(hdf5_is_unpacked_and_its_holes_are_named),
        cmocka_unit_test(every_revision_of_segy_and_seismic_unix_are_read),
        cmocka_unit_test(an_hdf5_dataset_needs_its_name_only_among_several),
        cmocka_unit_test(a_sharp_contrast_does_not_overshoot_and_a_smooth_grid_is_accurate),
        cmocka_unit_test(a_wrong_grid_gets_the_cause),
    };
    return cmocka_run_group_tests(tests, copy_seeds, NULL);
}
