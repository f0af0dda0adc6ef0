/* An indented JSON text that holds one object. `key` is NULL inside an array. A want of memory is reported by
 * pdw_json_finish. */
#ifndef PDW_OUTPUT_JSON_H
#define PDW_OUTPUT_JSON_H

#include "base/error.h"

#include <stdbool.h>

typedef struct pdw_json pdw_json;

/* Opens the outermost object. */
pdw_status pdw_json_create(pdw_json **json, pdw_error *error);

/* NULL text and numbers that are not finite become null; bytes that are not UTF-8 become U+FFFD. */
void pdw_json_text(pdw_json *json, const char *key, const char *text);
void pdw_json_number(pdw_json *json, const char *key, double value);
void pdw_json_integer(pdw_json *json, const char *key, long long value);

/* These open a container, at most 32 deep, and pdw_json_end closes the innermost. */
void pdw_json_object(pdw_json *json, const char *key);
void pdw_json_array(pdw_json *json, const char *key);
void pdw_json_end(pdw_json *json);

/* Closes the outermost object. The text lasts as long as the document. */
pdw_status pdw_json_finish(pdw_json *json, const char **text, pdw_error *error);

void pdw_json_destroy(pdw_json **json);

#endif
