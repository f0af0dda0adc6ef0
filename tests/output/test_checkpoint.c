#include "output/checkpoint.h"
#include "tests/output/fixtures.h"
#include "tests/support/allocation.h"

/* NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name being declared */
#define SCOPED_CHECKPOINT(name) PDW_SCOPED(pdw_arrays_destroy) pdw_arrays *name = NULL

enum { SEAL_SIZE = 16 };

static pdw_status write_state(void *path, pdw_error *error) {
    double u[24];
    for (int k = 0; k < COUNT(u); k++)
        u[k] = k / 7.0;
    SCOPED_CHECKPOINT(state);
    PDW_TRY(pdw_arrays_create(&state, error));
    PDW_TRY(pdw_arrays_put_integer(state, "step", -(1LL << 40), error));
    PDW_TRY(pdw_arrays_put_real(state, "time", 1.0 / 3, error));
    PDW_TRY(pdw_arrays_put_text(state, "scheme", "padé10", error));
    PDW_TRY(pdw_arrays_put_text(state, "blank", "", error));
    PDW_TRY(pdw_arrays_put_array(state, "u", 3, (size_t[]){2, 3, 4}, u, error));
    PDW_TRY(pdw_arrays_put_array(state, "empty", 2, (size_t[]){0, 5}, NULL, error));
    PDW_TRY(pdw_arrays_put_bytes(state, "raw", 3, "\0\xff\n", error));
    return pdw_checkpoint_write(state, path, error);
}

static pdw_status read_state(void *path, pdw_error *error) {
    SCOPED_CHECKPOINT(state);
    return pdw_checkpoint_read(path, &state, error);
}

static char *good_file(void) {
    pdw_error error;
    char *path = (char *)scratch_path("checkpoint.h5");
    assert_ok(write_state(path, &error));
    return path;
}

TEST(everything_comes_back_as_it_was_put) {
    pdw_error error;
    SCOPED_CHECKPOINT(saved);
    assert_ok(pdw_checkpoint_read(good_file(), &saved, &error));
    long long step;
    double time, copy[24];
    const char *words;
    const double *u;
    const void *raw;
    size_t shape[3];
    assert_ok(pdw_arrays_get_integer(saved, "step", &step, &error));
    assert_ok(pdw_arrays_get_real(saved, "time", &time, &error));
    assert_true(step == -(1LL << 40) && time == 1.0 / 3);
    assert_ok(pdw_arrays_get_text(saved, "scheme", &words, &error));
    assert_string_equal(words, "padé10");
    assert_ok(pdw_arrays_get_text(saved, "blank", &words, &error));
    assert_string_equal(words, "");
    assert_ok(pdw_arrays_get_array(saved, "u", 3, shape, &u, &error));
    assert_true(shape[0] == 2 && shape[1] == 3 && shape[2] == 4);
    assert_ok(pdw_arrays_copy(saved, "u", 24, copy, &error));
    for (int k = 0; k < COUNT(copy); k++)
        assert_true(u[k] == k / 7.0 && copy[k] == u[k]);
    assert_ok(pdw_arrays_copy(saved, "empty", 0, NULL, &error));
    assert_ok(pdw_arrays_get_bytes(saved, "raw", shape, &raw, &error));
    assert_true(shape[0] == 3 && memcmp(raw, "\0\xff\n", 3) == 0);

    assert_false(pdw_arrays_has(saved, "v"));
    assert_raises(PDW_BAD_INPUT, "no number named 'step'", pdw_arrays_get_real(saved, "step", &time, &error));
    assert_raises(PDW_BAD_INPUT, "24 values, not 23", pdw_arrays_copy(saved, "u", 23, copy, &error));
    assert_raises(PDW_BAD_INPUT, "3 dimensions", pdw_arrays_get_array(saved, "u", 2, shape, &u, &error));
    assert_raises(PDW_BAD_INPUT, "name 'u'", pdw_arrays_put_real(saved, "u", 0, &error));
}

TEST(long_text_large_arrays_and_many_items_fit) {
    enum { SIZE = 300000, ITEMS = 300 };
    pdw_error error;
    const char *path = scratch_path("large.h5"), *deck = text("%*s", SIZE, "end"), *found;
    static double u[SIZE];
    u[SIZE - 1] = 7;
    SCOPED_CHECKPOINT(large);
    assert_ok(pdw_arrays_create(&large, &error));
    assert_ok(pdw_arrays_put_text(large, "deck", deck, &error));
    for (int i = 0; i < ITEMS; i++) {
        assert_ok(pdw_arrays_put_integer(large, text("n%d", i), i, &error));
        assert_ok(pdw_arrays_put_array(large, text("u%d", i), 1, (size_t[]){i ? i : SIZE}, u, &error));
    }
    assert_ok(pdw_checkpoint_write(large, path, &error));
    pdw_arrays_destroy(&large);
    u[SIZE - 1] = 0;
    assert_ok(pdw_checkpoint_read(path, &large, &error));
    assert_ok(pdw_arrays_get_text(large, "deck", &found, &error));
    assert_ok(pdw_arrays_copy(large, "u0", SIZE, u, &error));
    assert_true(strcmp(found, deck) == 0 && u[SIZE - 1] == 7 && pdw_arrays_has(large, "n299"));
}

TEST(h5py_reads_it) {
    assert_reads_back("hdf5 %s", good_file());
}

static pdw_status read_variant(const char *bytes, size_t size, pdw_error *error) {
    return read_state((void *)write_bytes("variant.h5", bytes, size), error);
}

TEST(damaged_cut_off_newer_and_foreign_files_are_refused) {
    pdw_error error;
    size_t size;
    char *bytes = (char *)read_file(good_file(), &size);
    for (size_t at = 0; at < size - SEAL_SIZE; at += 13) {
        assert_raises(PDW_BAD_INPUT, "variant.h5 is cut off", read_variant(bytes, at, &error));
        bytes[at] ^= 4;
        assert_raises(PDW_BAD_INPUT, "variant.h5 is damaged", read_variant(bytes, size, &error));
        bytes[at] ^= 4;
    }
    assert_raises(PDW_BAD_INPUT, "cut off", read_variant(bytes, size - 1, &error));
    assert_raises(PDW_BAD_INPUT, "not a padewave", read_variant(bytes, size - SEAL_SIZE, &error));
    assert_raises(PDW_BAD_INPUT, "not a padewave", read_variant("t,u\n0,1\n", 8, &error));
    assert_raises(PDW_BAD_INPUT, "not a padewave", read_state((void *)scratch_path(""), &error));
    assert_raises(PDW_BAD_INPUT, "cannot read", read_state((void *)scratch_path("absent"), &error));
    bytes[size - 8] = 3;
    assert_raises(PDW_BAD_INPUT, "newer padewave", read_variant(bytes, size, &error));
}

TEST(a_full_disk_leaves_the_earlier_checkpoint) {
    pdw_error error;
    char *path = good_file();
    limit_file_size(1000);
    const pdw_status status = write_state(path, &error);
    limit_file_size(RLIM_INFINITY);
    assert_raises(PDW_FAILED, path, status);
    assert_ok(read_state(path, &error));
    assert_int_not_equal(access(text("%s.partial", path), F_OK), 0);
}

TEST(want_of_memory_is_reported) {
    fail_each_allocation(write_state, good_file());
    fail_each_allocation(read_state, good_file());
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(everything_comes_back_as_it_was_put),
        cmocka_unit_test(long_text_large_arrays_and_many_items_fit),
        cmocka_unit_test(h5py_reads_it),
        cmocka_unit_test(damaged_cut_off_newer_and_foreign_files_are_refused),
        cmocka_unit_test(a_full_disk_leaves_the_earlier_checkpoint),
        cmocka_unit_test(want_of_memory_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
