#include "base/text.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

#include <float.h>

#define assert_decodes(bytes, expected) check_decoding(bytes, sizeof(bytes) - 1, expected)

static void check_decoding(const char *bytes, size_t size, const char *expected) {
    PDW_SCRATCH(pool);
    pdw_error error;
    char *decoded;
    assert_ok(pdw_text_decode(&pool, "a.txt", bytes, size, &decoded, &error));
    assert_string_equal(decoded, expected);
}

TEST(every_encoding_and_line_end_gives_the_same_text) {
    assert_decodes("\xEF\xBB\xBFzé€\r\nz", "zé€\nz");
    assert_decodes("z\xE9\x80\rz\x1A", "zé€\nz");
    assert_decodes("zé\x80\r\r\nz", "zé€\nz");
    assert_decodes("\xFF\xFEz\0\xE9\0\xAC\x20\n\0z\0", "zé€\nz");
    assert_decodes("\0z\0\xE9\x20\xAC\0\n\0z", "zé€\nz");
    assert_decodes("\xFF\xFE\0\0z\0\0\0", "z");
    assert_decodes("x\xC2\xA0y\xA0z", "x y z");
    assert_decodes("\x80\x99\x9F", "€™Ÿ");
    assert_decodes("", "");
}

TEST(binary_cut_off_and_oversized_files_are_refused) {
    PDW_SCRATCH(pool);
    pdw_error error;
    char *bytes;
    size_t size;
    assert_raises(PDW_BAD_INPUT, "a.txt: this is not a text",
                  pdw_text_decode(&pool, "a.txt", "ab\0c", 4, &bytes, &error));
    assert_raises(PDW_BAD_INPUT, "damaged",
                  pdw_text_decode(&pool, "a.txt", "\xFF\xFEz\0z", 5, &bytes, &error));
    const char *path = write_text("five", "12345");
    assert_ok(pdw_file_read(&pool, path, 5, &bytes, &size, &error));
    assert_string_equal(bytes, "12345");
    assert_raises(PDW_BAD_INPUT, "limit of 4 bytes", pdw_file_read(&pool, path, 4, &bytes, &size, &error));
    assert_raises(PDW_BAD_INPUT, "limit of 1 MiB",
                  pdw_file_read(&pool, "/dev/zero", 1 << 20, &bytes, &size, &error));
    assert_raises(PDW_BAD_INPUT, "absent",
                  pdw_file_read(&pool, scratch_path("absent"), 9, &bytes, &size, &error));
    assert_raises(PDW_BAD_INPUT, "tests: ", pdw_file_read(&pool, "tests", 1 << 20, &bytes, &size, &error));
}

TEST(numbers_are_decimal_and_read_back_exactly) {
    double value;
    assert_true(pdw_number_parse("-1.5D+3", &value) && value == -1500);
    assert_true(pdw_number_parse(".5", &value) && value == 0.5);
    assert_true(pdw_number_parse("010.", &value) && value == 10);
    const char *wrong[] = {"", ".", "-", "1e", "1,5", "0x10", "nan", "inf", "1e999", " 1", "1 "};
    for (int i = 0; i < COUNT(wrong); i++)
        assert_false(pdw_number_parse(wrong[i], &value));
    const double hard[] = {0.1 + 0.2, M_PI, DBL_MAX, -DBL_MIN, 5e-324};
    for (int i = 0; i < COUNT(hard); i++)
        assert_true(pdw_number_parse(pdw_number_format(hard[i]).text, &value) && value == hard[i]);
    assert_string_equal(pdw_number_format(0.1).text, "0.1");
}

TEST(names_fold_and_misspellings_find_their_word) {
    char folded[16];
    pdw_name_fold("PADÉ–Łe\u0301Ž", folded, sizeof folded);
    assert_string_equal(folded, "pade-lez");
    const char *names[] = {"file", "order", "frequency"};
    assert_string_equal(pdw_name_hint("ordr", 3, names).text, " (did you mean 'order'?)");
    assert_int_equal(pdw_name_nearest("FLIE", 3, names), 0);
    assert_int_equal(pdw_name_nearest("freq", 3, names), 2);
    assert_int_equal(pdw_name_nearest("banana", 3, names), -1);
}

TEST(only_data_may_drop_the_letter_of_an_exponent) {
    double value;
    assert_true(pdw_number_parse_data("-0.57595415-100", &value) && value == -0.57595415e-100);
    assert_true(pdw_number_parse_data(".1+101", &value) && value == 1e100);
    assert_false(pdw_number_parse("1.5-100", &value));
    const char *wrong[] = {"1-100", "1.5-10", "1.5-010", "1.5-1000", "1.5e1-100", "1.5+999", "1.5-1a0", ""};
    for (int i = 0; i < COUNT(wrong); i++)
        assert_false(pdw_number_parse_data(wrong[i], &value));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_and_line_end_gives_the_same_text),
        cmocka_unit_test(binary_cut_off_and_oversized_files_are_refused),
        cmocka_unit_test(numbers_are_decimal_and_read_back_exactly),
        cmocka_unit_test(names_fold_and_misspellings_find_their_word),
        cmocka_unit_test(only_data_may_drop_the_letter_of_an_exponent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
