#include "analysis/findings/timing.h"

#include <stdio.h>

#include "analysis/findings/wording.h"

// Logs round their times to the microsecond.
#define ROUNDING (2 * MICROSECOND)

enum { SLOWEST_USUAL = 1200, FASTEST_USUAL = 115200 };

static Phrase phrase_limit(Limit limit) {
    Phrase text;
    if (limit.stated.bits > 0 || limit.stated.chars > 0)
        snprintf(text.text, sizeof text.text, "%s (%g %s)", duration(limit.time).text,
                 limit.stated.bits > 0 ? limit.stated.bits : limit.stated.chars,
                 limit.stated.bits > 0   ? "bits"
                 : limit.stated.bits < 0 ? "characters, less their start bits"
                                         : "characters");
    else
        snprintf(text.text, sizeof text.text, "%s", duration(limit.time).text);
    return text;
}

static void measure(Finding *finding, const Frame *frame, Nanos measured, Nanos limit) {
    blame(finding, frame);
    finding->measured = measured;
    finding->limit = limit;
    finding->subject = (uint32_t)(limit / MICROSECOND) << 2 | frame->role;
}

// The longest that a character can have lasted, as the frame's own pace shows it.
static Nanos longest_char_time(const Frame *frame) {
    Nanos longest = line_char_time((Line){MIN(frame->line.baud, SLOWEST_USUAL), 8, 'E', 2});
    for (size_t i = 1; i < frame->piece_count; i++) {
        const Piece *before = &frame->pieces[i - 1], *piece = &frame->pieces[i];
        longest = MIN(longest, (piece->time - before->time + before->late) / (Nanos)MAX(piece->length, 1));
    }
    return longest;
}

// Where the line settings are a guess, each limit is tested with the reading that is kindest to the bus.
// Long characters shorten a pause or a response time.
static Frame at_slowest(const Frame *frame) {
    Frame slow = *frame;
    if (frame->observer.line_guessed) {
        Nanos baud = line_char_bits(frame->line) * SECOND / MAX(longest_char_time(frame), 1);
        slow.line.baud = (uint32_t)MIN(baud, frame->line.baud);
    }
    return slow;
}

// Short characters lengthen a silence and lower its limit. Only bytes that come at the rate's pace bear that rate out.
static Frame at_fastest(const Frame *frame) {
    Frame fast = *frame;
    fast.line = (Line){frame->line.baud, frame->line.data_bits, 'N', 1};
    Nanos pace = longest_char_time(frame), shortest = line_char_time(fast.line);
    if (frame->piece_count < 2 || pace * 10 < shortest * 9 || pace * 10 > shortest * 13)
        fast.line.baud = MAX(fast.line.baud, FASTEST_USUAL);
    return fast;
}

APART static void examine_pause(const Record *record) {
    Frame slow = at_slowest(record->frame);
    const Frame *frame = &slow;
    size_t before;
    Interval pause = frame_longest_pause(frame, &before);
    if (!pause.least)
        return;
    Limit limit = pause_limit(record->device, frame->line);
    if (pause.least <= limit.time + ROUNDING)
        return;
    measure(findings_add(record->findings, FINDING_GAP_INSIDE_FRAME, frame->station,
                         "%s pauses for %s after byte %zu; %s allows %s, and a receiver may drop the frame. "
                         "Have the sender write each frame in one piece",
                         phrase_frame(frame).text, phrase_measured(pause.best, pause.least, "at least").text, before,
                         phrase_authority(limit.whose).text, phrase_limit(limit).text),
            frame, pause.best, limit.time);
}

// Some manuals ask for a rest after their device's reply, whoever is asked next.
static Nanos rest_asked(const TimingWatch *watch, const Frame *frame) {
    const Device *responder = watch->previous_responder;
    if (!responder || frame->role != ROLE_REQUEST || (responder->timing.shared_line_only && !watch->several_stations))
        return 0;
    return responder->timing.silence_after_response;
}

static Limit silence_asked(const TimingWatch *watch, const Frame *frame, const Device *device) {
    Limit limit = silence_limit(device, frame->role, frame->line);
    if (!frame->protocol->needs_silence)
        limit.time = 0;
    Nanos rest = rest_asked(watch, frame);
    return rest > limit.time ? (Limit){.time = rest, .whose = watch->previous_responder} : limit;
}

SELDOM static void examine_short_silence(const TimingWatch *watch, const Record *record, Interval silence) {
    const Frame *frame = record->frame;
    Limit limit = silence_asked(watch, frame, record->device);
    if (silence.most + ROUNDING < limit.time && frame->observer.line_guessed) {
        Frame fast = at_fastest(frame);
        silence = interval_between(watch->previous_end, frame_start(&fast));
        limit = silence_asked(watch, &fast, record->device);
    }
    if (silence.most + ROUNDING >= limit.time)
        return;
    const char *cure = frame->role == ROLE_REQUEST
                           ? "A station may miss it. Raise the master's delay between requests"
                           : "The master may miss its start. Raise the station's response delay";
    measure(findings_add(record->findings, FINDING_GAP_BEFORE_FRAME, frame->station,
                         "%s follows the frame before it after %s; %s asks for %s. %s", phrase_frame(frame).text,
                         phrase_measured(silence.best, silence.most, "at most").text,
                         phrase_authority(limit.whose).text, phrase_limit(limit).text, cure),
            frame, silence.best, limit.time);
}

SELDOM static void examine_long_delay(const TimingWatch *watch, const Record *record) {
    const Frame *frame = record->frame;
    const Device *device = record->device;
    Interval delay = record->asked.delay;
    Frame slow = at_slowest(frame);
    delay.least -= record->start.earliest - frame_start(&slow).earliest;
    Nanos limit = response_limit(watch->stations, record->slot, device, slow.line);
    if (delay.least <= limit + ROUNDING)
        return;
    const Register *setting = device->timing.delay_register;
    bool assumed = setting && stations_recall(watch->stations, record->slot, setting) < 0;
    measure(findings_add(record->findings, FINDING_SLOW_RESPONSE, frame->station,
                         "station %d answered after %s; %s allows %s%s. Check the device's load and any repeater or "
                         "gateway in between, and give the master a longer timeout",
                         frame->station, phrase_measured(delay.best, delay.least, "at least").text,
                         phrase_authority(device).text, duration(limit).text,
                         assumed ? " even with its response delay at the greatest" : ""),
            frame, delay.best, limit);
}

void timing_examine(TimingWatch *watch, const Record *record) {
    const Frame *frame = record->frame;
    if (RARELY(record->after_cut || frame->events))
        watch->has_previous = false;
    bool disturbed = frame->events & (EVENT_CUT | EVENT_OWN_ECHO | EVENT_SERVER_TEXT);
    if (RARELY(frame->kind != FRAME_GOOD || disturbed || !frame_is_timed(frame) || frame->stream)) {
        watch->has_previous &= frame->kind == FRAME_NOISE && bytes_are_strays(frame->bytes);
        return;
    }
    if (RARELY(!watch->several_stations) && frame->station) {
        watch->several_stations = watch->first_station && frame->station != watch->first_station;
        watch->first_station = frame->station;
    }
    if (frame->protocol->needs_silence && frame->piece_count > 1)
        examine_pause(record);
    StationLimits *limits = &watch->limits[record->slot];
    limits_update(limits, watch->stations, record->slot, frame->line);
    Interval silence = interval_between(watch->previous_end, record->start);
    if (watch->has_previous && silence.most < MAX(limits->silence[frame->role], rest_asked(watch, frame)))
        examine_short_silence(watch, record, silence);
    const Asked *asked = &record->asked;
    if (asked->n && !asked->answered && limits->response && asked->delay.least > limits->response + ROUNDING)
        examine_long_delay(watch, record);
    watch->has_previous = true;
    watch->previous_end = record->end;
    watch->previous_responder = frame->role == ROLE_RESPONSE ? record->device : NULL;
}
