/* The steps of pdw_survey_create, in their order, and what they share. */
#ifndef PDW_ACOUSTICS_SURVEY_BUILD_H
#define PDW_ACOUSTICS_SURVEY_BUILD_H

#include "acoustics/space/build.h"
#include "acoustics/survey.h"

/* Locations are in the whole mesh: here one for each probe. */
pdw_status pdw_survey_add_readings(pdw_survey *survey, const pdw_location *locations, pdw_error *error);
/* These three add one shot's signals and loads. The first takes its point sources' locations from *next. */
pdw_status pdw_survey_add_sources(pdw_survey *survey, int shot, const pdw_location **next, pdw_error *error);
pdw_status pdw_survey_add_initial_velocity(pdw_survey *survey, int shot, pdw_error *error);
pdw_status pdw_survey_add_plane_wave(pdw_survey *survey, int shot, pdw_warnings *warnings, pdw_error *error);

/* For pdw_signal_origin: the drives that follow a shot's sources and walls. */
typedef enum { PDW_DRIVE_VELOCITY, PDW_DRIVE_GAP, PDW_DRIVE_OPEN_WALL } pdw_last_drive;

static inline int pdw_survey_drive(const pdw_survey *survey, int shot, pdw_last_drive which) {
    return survey->shots[shot].source_count + survey->space->model->wall_count + (int)which;
}

pdw_status pdw_survey_add_entry(pdw_survey *survey, pdw_entries *entries, pdw_entry entry, pdw_error *error);

/* Adds the entries weights[point] of an element that exceed `negligible`. */
pdw_status pdw_survey_add_element(pdw_survey *survey, pdw_entries *entries, int row, int element,
                                  const double *weights, double negligible, pdw_error *error);

/* Appends a signal; its row is then signal_count - 1. */
pdw_status pdw_survey_add_signal(pdw_survey *survey, pdw_signal signal, pdw_error *error);

#endif
