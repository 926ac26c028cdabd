// What a station's manual, or else the standard, allows it on this line.
#pragma once

#include "dissectors/profile/stations.h"

typedef struct {
    Nanos time;
    const Device *whose; // NULL for the standard
    LineTime stated;
} Limit;

// The longest pause inside a frame. The device may be NULL, here and below.
Limit pause_limit(const Device *device, Line line);
// The shortest silence before a frame.
Limit silence_limit(const Device *device, Role role, Line line);
// The longest that a station may take to answer, or 0 where its manual does not say.
Nanos response_limit(const Stations *stations, int slot, const Device *device, Line line);

// The times of those that each frame is held to. Zeroed at first.
typedef struct {
    uint64_t revision;
    Line line;
    Nanos silence[ROLE_RESPONSE + 1], response;
} StationLimits;

void limits_work_out(StationLimits *limits, const Stations *stations, const Station *station, Line line);

// They are worked out anew only when the station or the line has changed.
static inline void limits_update(StationLimits *limits, const Stations *stations, int slot, Line line) {
    const Station *station = &stations->slots[slot];
    if (limits->revision != stations_revision(stations, station) || !line_equal(limits->line, line))
        limits_work_out(limits, stations, station, line);
}
