#include "base/text.h"
#include "tests/input/decks.h"

#define WAVELET LINE "sources: {at: 1, wavelet: {file: table.csv}}"
#define RECEIVERS BOX "receivers: {file: table.csv}"

static uint64_t fingerprint(const char *yaml, const char *table) {
    write_text("table.csv", table);
    return accept_deck(yaml)->fingerprint;
}

static void refuse_table(const char *yaml, const char *table, const char *message) {
    write_text("table.csv", table);
    refuse_deck(yaml, message);
}

static void assert_all_alike(const char *yaml, int count, const char *const *tables) {
    const uint64_t clean = fingerprint(yaml, tables[0]);
    for (int i = 1; i < count; i++) {
        require(fingerprint(yaml, tables[i]) == clean, "misread: %s", tables[i]);
        if (*pdw_text_find_guess("", tables[i], strlen(tables[i])).text)
            assert_warned("Windows-1252");
        else
            assert_quiet();
    }
}

TEST(wavelet_tables_read_alike_in_every_dialect) {
    const char *tables[] = {"0,0\n0.5,-1.25\n2,0\n",
                            "\xEF\xBB\xBFt,value\r\n0, 0\r\n0.5, -1.25\r\n2, 0",
                            "sep=;\nZeit;Druck\n0;0\n0,5;-1,25\n2;0\n",
                            "0\t0\n0,5\t\t-1,25\n2\t0\t\n",
                            "0,0 0,0\n0,5 −1,25\n2,0 0,0\n",
                            "10 Hz pulse, measured\n\n  time  value\n  0  0\n  5.0D-01 -1.25E+00\n  2  0\n",
                            "# made by hand\n0 0 # rest\n% note\n\n0.5 -1.25\n0.5 -1.25\n// end\n2 0\n",
                            "\"t\",\"p\"\n\"0\",\"0\"\n\"0,5\",\"-1,25\"\n,\n\"2\",\"0\"\n",
                            ",t,p\n0,0,0\n1,0.5,-1.25\n2,2,0\n",
                            "pressure,Time (s)\n0,0\n-1.25,0.5\n0,2\n",
                            "t,,p,note\ns,,Pa\n0,,0,start\n0.5,,-1.25,\n2,,0,end\n",
                            "0 0.1-400\n0.5 -1.25\n2 0\n",
                            "０,０\n０．５,－1.25\n2,0\n",
                            "0|0\r0.5|-1.25\r2|0\r"};
    assert_all_alike(WAVELET, COUNT(tables), tables);
}

TEST(a_wrong_wavelet_table_gets_its_line) {
    refuse_table(WAVELET, "0,0\n1,abc\n2,0\n", "table.csv:2: 'abc' in column 2 is not a number");
    refuse_table(WAVELET, "t,p\nNaN,0\n1,1\n2,0\n", "table.csv:2: 'NaN'");
    refuse_table(WAVELET, "0,0\n#REF!,1\n2,0\n", "table.csv:2: '#REF!'");
    refuse_table(WAVELET, "0,0\n1,\n2,0\n", "table.csv:2: column 2 is empty");
    refuse_table(WAVELET, "0,0\n2,1\n1,0\n", "table.csv:3: the times must increase");
    refuse_table(WAVELET, "0,0\n0,5,1,25\n", "table.csv:2: a wavelet has two columns");
    refuse_table(WAVELET, "0\t0\n1\t1,250\n2\t0\n", "decimals or thousands");
    refuse_table(WAVELET, "0;0\n0.5;1,250\n2;0\n", "use one decimal mark");
    refuse_table(WAVELET, "t,p\n", "at least two rows");
    refuse_table(WAVELET, repeated("\n", 1000001), "limit of 1000000 lines");
    fingerprint(WAVELET, "3\n0 0\n1 1\n2 0\n");
    assert_warned("table.csv:1: this row is taken for a title");
}

TEST(receiver_tables_read_alike_in_every_dialect) {
    const char *named[] = {"name,x,y\nmic 1,0.5,2\nsüd,3,-1.25\n",
                           "Y (m);Name;X (m)\n2;mic 1;0,5\n-1,25;s\374d;3\n",
                           "Array for line 7\nx\ty\tlabel\nm\tm\t-\n0.5\t2\tmic 1\n\n3\t-1.25\tsüd\n",
                           "mic 1,0.5,2\nsüd,3,-1.25\n",
                           "0.5 2 \"mic 1\"\n3 -1.25 süd\n",
                           "# y [m] x [m] name\n2 0.5 \"mic 1\"\n-1.25 3 süd\n",
                           ",name,x,y\n0,mic 1,0.5,2\n1,süd,3,-1.25\n"};
    assert_all_alike(RECEIVERS, COUNT(named), named);
    const char *bare[] = {"0.5,2\n3,-1.25\n",
                          "# y,x\n2,0.5\n-1.25,3\n",
                          "y x\n2 0.5\n-1.25 3\n",
                          "x,y,name\n0.5,2,\n3,-1.25\n",
                          "# y and x were surveyed\n0.5 2\n3 -1.25\n",
                          "Receivers of line 7\n0,5;2\n3;-1,25\n"};
    assert_all_alike(RECEIVERS, COUNT(bare), bare);

    write_text("table.csv", "x,name,gain\n1.5,\"a, \"\"b\"\"\",3\n2,,3\n");
    const pdw_problem *deck = accept_deck(LINE "receivers: {file: table.csv, name: row, velocity: true}");
    assert_string_equal(deck->receivers[0].name, "row_a, \"b\"");
    assert_string_equal(deck->receivers[1].name, "row_1");
    assert_true(deck->receivers[0].at[0] == 1.5 && deck->receivers[1].velocity);
    assert_non_null(strstr(deck->receivers[1].place, "table.csv:3"));
    assert_warned("the column 'gain' is not used");
}

TEST(an_ambiguous_receiver_table_is_refused) {
    refuse_table(RECEIVERS, "1,0.5,2\n2,3,4\n", "cannot tell which columns are x and y");
    refuse_table(RECEIVERS, "north,east\n1,2\n", "the header has no column x");
    refuse_table(RECEIVERS, "x\ty\tz\n1\t2\t3\n\t2\t3\n", "table.csv:3: this row lacks a number");
    refuse_table(RECEIVERS, "x,y,x\n1,2,3\n", "mean the same");
    refuse_table(RECEIVERS, "x,y\n1,5,2,5\n", "table.csv:2: this row has 4 columns");
    refuse_table(RECEIVERS, "n/a,2\n3,4\n", "table.csv:1: 'n/a'");
    refuse_table(RECEIVERS, "x\n1\n", "the problem is 2D");
    refuse_table(RECEIVERS, "name,x,y\n=A1,1,2\n", "table.csv:2: a spreadsheet would take");
    refuse_table(RECEIVERS, "name,x,y\na,1,2\na,2,2\n", "table.csv:3: two columns of the traces");
}

TEST(names_in_a_legacy_encoding_get_a_warning_that_names_the_guess) {
    fingerprint(RECEIVERS, "name,x,y\n\xFE\xE3,1,1\n"); /* Windows-1251 */
    assert_warned("read as Western European (Windows-1252): 'þã,1,1'");
    refuse_table(RECEIVERS, "name,x,y\n\x90\xBC,1,1\n", "save the file as UTF-8");
    accept_deck(BOX "receivers: {name: \x93\xEC, at: [1, 1]}"); /* Shift JIS */
    assert_warned("deck.yaml: the text is not UTF-8");
    accept_deck(BOX "receivers: {name: юг, at: [1, 1]} # \xFE\xE3");
    assert_quiet();
    fingerprint(WAVELET, "t (\xB5s),p\n0,0\n1,1\n2,0\n");
    assert_quiet();
}

TEST(a_table_may_be_compressed) {
    const uint64_t plain = fingerprint(RECEIVERS, "1,1\n2,1\n");
    assert_int_equal(shell("(echo 1,1 | gzip; echo 2,1 | gzip) >%s", scratch_path("table.csv")).status, 0);
    assert_true(accept_deck(RECEIVERS)->fingerprint == plain);
    assert_int_equal(shell("truncate -s -3 %s", scratch_path("table.csv")).status, 0);
    refuse_deck(RECEIVERS, "table.csv: the compressed file is cut off");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wavelet_tables_read_alike_in_every_dialect),
        cmocka_unit_test(a_wrong_wavelet_table_gets_its_line),
        cmocka_unit_test(receiver_tables_read_alike_in_every_dialect),
        cmocka_unit_test(an_ambiguous_receiver_table_is_refused),
        cmocka_unit_test(names_in_a_legacy_encoding_get_a_warning_that_names_the_guess),
        cmocka_unit_test(a_table_may_be_compressed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
