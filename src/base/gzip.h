/* Files that gzip has compressed. */
#ifndef PDW_BASE_GZIP_H
#define PDW_BASE_GZIP_H

#include "base/pool.h"

/* If the bytes start with gzip's mark, points them at up to `limit` unpacked ones in the pool. `name` is for
 * messages. */
pdw_status pdw_gzip_unpack(pdw_pool *pool, const char *name, size_t limit, const char **bytes, size_t *size,
                           pdw_error *error);

#endif
