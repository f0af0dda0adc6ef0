#include "output/json.h"

#include "base/text.h"
#include "output/sink.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

struct pdw_json {
    pdw_pool pool;
    pdw_sink sink; /* a stream into `text` */
    char *text;
    size_t size;
    int depth;
    uint64_t arrays; /* a stack of bits, the innermost lowest: whether each open container is an array */
    bool empty;      /* the innermost container has no member yet */
};

void pdw_json_destroy(pdw_json **json) {
    if (!*json)
        return;
    pdw_sink_abandon(&(*json)->sink);
    free((*json)->text);
    pdw_pool_clear(&(*json)->pool);
    *json = NULL;
}

static void escape(pdw_sink *sink, char character) {
    if (character < ' ')
        pdw_sink_format(sink, "\\u%04x", (unsigned)character);
    else
        pdw_sink_format(sink, character == '"' || character == '\\' ? "\\%c" : "%c", character);
}

static void write_string(pdw_json *json, const char *text) {
    pdw_sink_text(&json->sink, "\"");
    pdw_sink_escaped(&json->sink, text, escape);
    pdw_sink_text(&json->sink, "\"");
}

static void begin_member(pdw_json *json, const char *key) {
    pdw_sink_format(&json->sink, "%s\n%*s", json->empty ? "" : ",", 2 * json->depth, "");
    json->empty = false;
    if (key) {
        write_string(json, key);
        pdw_sink_text(&json->sink, ": ");
    }
}

static void begin_container(pdw_json *json, bool array) {
    pdw_sink_text(&json->sink, array ? "[" : "{");
    json->arrays = json->arrays << 1 | array;
    json->depth++;
    json->empty = true;
}

pdw_status pdw_json_create(pdw_json **json, pdw_error *error) {
    PDW_SCOPED(pdw_json_destroy) pdw_json *document = NULL;
    PDW_NEW_OBJECT(document);
    document->sink = (pdw_sink){.file = open_memstream(&document->text, &document->size), .path = ""};
    if (!document->sink.file)
        return PDW_NO_MEMORY();
    begin_container(document, false);
    *json = PDW_TAKE(document);
    return PDW_OK;
}

void pdw_json_text(pdw_json *json, const char *key, const char *text) {
    begin_member(json, key);
    if (text)
        write_string(json, text);
    else
        pdw_sink_text(&json->sink, "null");
}

void pdw_json_number(pdw_json *json, const char *key, double value) {
    begin_member(json, key);
    pdw_sink_text(&json->sink, isfinite(value) ? pdw_number_format(value).text : "null");
}

void pdw_json_integer(pdw_json *json, const char *key, long long value) {
    begin_member(json, key);
    pdw_sink_format(&json->sink, "%lld", value);
}

void pdw_json_object(pdw_json *json, const char *key) {
    begin_member(json, key);
    begin_container(json, false);
}

void pdw_json_array(pdw_json *json, const char *key) {
    begin_member(json, key);
    begin_container(json, true);
}

void pdw_json_end(pdw_json *json) {
    json->depth--;
    if (!json->empty)
        pdw_sink_format(&json->sink, "\n%*s", 2 * json->depth, "");
    pdw_sink_text(&json->sink, json->arrays & 1 ? "]" : "}");
    json->arrays >>= 1;
    json->empty = false;
}

pdw_status pdw_json_finish(pdw_json *json, const char **text, pdw_error *error) {
    while (json->depth > 0)
        pdw_json_end(json);
    pdw_sink_text(&json->sink, "\n");
    const pdw_status status = pdw_sink_finish(&json->sink, NULL);
    *text = json->text;
    return status == PDW_OK ? PDW_OK : PDW_NO_MEMORY();
}
