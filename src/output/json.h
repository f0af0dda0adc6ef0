/* An indented JSON file that holds one object. `key` is NULL inside an array. A failed write is reported by
 * pdw_json_finish. */
#ifndef PDW_OUTPUT_JSON_H
#define PDW_OUTPUT_JSON_H

#include "base/error.h"

#include <stdbool.h>

typedef struct pdw_json pdw_json;

/* Opens the outermost object. */
pdw_status pdw_json_create(const char *path, pdw_json **json, pdw_error *error);

/* NULL text and numbers that are not finite become null; bytes that are not UTF-8 become U+FFFD. */
void pdw_json_text(pdw_json *json, const char *key, const char *text);
void pdw_json_number(pdw_json *json, const char *key, double value);
void pdw_json_integer(pdw_json *json, const char *key, long long value);

/* These open a container, at most 32 deep, and pdw_json_end closes the innermost. */
void pdw_json_object(pdw_json *json, const char *key);
void pdw_json_array(pdw_json *json, const char *key);
void pdw_json_end(pdw_json *json);

/* Closes the outermost object and the file. */
pdw_status pdw_json_finish(pdw_json *json, pdw_error *error);

/* Removes the file unless it was finished. */
void pdw_json_destroy(pdw_json **json);

#endif
