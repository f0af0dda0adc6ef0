/* The scanner of .geo scripts, alone: no file is opened and gmsh never runs. */
#include "mesh/gmsh/geo.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    PDW_SCRATCH(scratch);
    char *text = pdw_pool_alloc(&scratch, size + 1, 1);
    if (!text)
        return 0;
    memcpy(text, data, size);
    for (const char *at = text; at < text + size;)
        at = pdw_geo_next_token(at, text + size);
    pdw_geo_import *imports = NULL;
    int count = 0;
    pdw_error error = {0};
    if (pdw_geo_scan(&scratch, "fuzz.geo", text, size, &imports, &count, &error) != PDW_OK &&
        !error.message[0])
        abort();
    for (int i = 0; i < count; i++)
        if (!memmem(text, size, imports[i].name, strlen(imports[i].name)))
            abort();
    return 0;
}
