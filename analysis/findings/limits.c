#include "analysis/findings/limits.h"

static Limit limit_of(const Device *device, LineTime stated, Line line, Nanos (*standard)(Line),
                      double standard_chars) {
    if (device && (stated.bits > 0 || stated.chars > 0))
        return (Limit){line_time(stated, line), device, stated};
    return (Limit){standard(line), NULL, {.chars = line.baud > FIXED_LIMITS_ABOVE ? 0 : standard_chars}};
}

Limit pause_limit(const Device *device, Line line) {
    return limit_of(device, device ? device->timing.gap_inside : (LineTime){0}, line, line_pause_limit, 1.5);
}

Limit silence_limit(const Device *device, Role role, Line line) {
    LineTime stated = {0};
    // A manual's silence is asked of the master. The device itself answers once it has seen the request end.
    if (device)
        stated = role == ROLE_REQUEST ? device->timing.silence_before : device->timing.gap_inside;
    return limit_of(device, stated, line, line_silence_limit, 3.5);
}

Nanos response_limit(const Stations *stations, int slot, const Device *device, Line line) {
    if (!device || !device->timing.response)
        return 0;
    const Timing *timing = &device->timing;
    Nanos delay = timing->delay_max;
    int32_t steps = timing->delay_register ? stations_recall(stations, slot, timing->delay_register) : UNKNOWN_INPUT;
    if (steps >= 0)
        delay = steps * timing->delay_step;
    // The device's own time starts when it has seen the request end.
    return line_time(timing->gap_inside, line) +
           (timing->delay_overlaps ? MAX(timing->response, delay) : timing->response + delay);
}

SELDOM void limits_work_out(StationLimits *limits, const Stations *stations, const Station *station, Line line) {
    limits->revision = stations_revision(stations, station);
    limits->line = line;
    for (Role role = ROLE_REQUEST; role <= ROLE_RESPONSE; role++)
        limits->silence[role] = silence_limit(station->device, role, line).time;
    limits->response = response_limit(stations, station->slot, station->device, line);
}
