// Pauses inside a frame, the silence before it, and response times, against the manual or else the standard.
#pragma once

#include "analysis/findings/limits.h"

// Zeroed at first, but for `stations`.
typedef struct {
    const Stations *stations;
    bool has_previous; // the last frame was good, and only strays have come since
    Instant previous_end;
    const Device *previous_responder;
    int first_station;
    bool several_stations;
    StationLimits limits[SLOTS];
} TimingWatch;

void timing_examine(TimingWatch *watch, const Record *record);
