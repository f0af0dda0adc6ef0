#include "padewave.h"

const char *pdw_version(void) {
    return PDW_VERSION;
}
