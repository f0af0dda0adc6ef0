/* A job's mesh, resolution and plan, in words. */
#ifndef PDW_CLI_REPORT_H
#define PDW_CLI_REPORT_H

#include "cli/deck_command.h"

void pdw_report_job(const pdw_console *console, bool with_mesh_quality);

typedef struct {
    char text[32];
} pdw_amount;

/* Such as "0.31 s" or "2 h 05 min"; and "740 MB". */
pdw_amount pdw_amount_seconds(double seconds);
pdw_amount pdw_amount_bytes(double bytes);

/* Of `verify`: the second solution as it begins, and what a finish of the job has measured. */
void pdw_report_second(const pdw_solution *second);
void pdw_report_measured(const pdw_job *job);

#endif
