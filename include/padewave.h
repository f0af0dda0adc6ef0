/* libpadewave: high-order implicit time stepping for acoustic waves and other linear systems. */
#ifndef PADEWAVE_H
#define PADEWAVE_H

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define PDW_API __attribute__((visibility("default")))
#else
#define PDW_API
#endif

#define PDW_VERSION "0.1.0"

/* The values are the program's exit statuses too. */
typedef enum { PDW_OK = 0, PDW_FAILED = 1, PDW_BAD_INPUT = 2 } pdw_status;

/* Filled by a function that does not return PDW_OK. */
typedef struct {
    char message[1024];
} pdw_error;

/* The version of the library in use, as "major.minor.patch". */
PDW_API const char *pdw_version(void);

#ifdef __cplusplus
}
#endif
#endif
