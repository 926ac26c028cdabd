#include "capture/framer/leftovers.h"

#include "capture/framer/credit.h"
#include "capture/framer/damage.h"
#include "capture/framer/roles.h"

// While strays have been seen within this many frames, a 00 after a frame is taken for one.
enum { STRAY_MEMORY = 32 };

static bool starts_unknown(const Framer *framer, const Protocol *protocol, size_t at, size_t end) {
    Probe probe = protocol->probe_unknown(window_bytes(framer, at, end), framer->parties, 0);
    return probe.answer == PROBE_FRAME;
}

// The checksum holds at `stop`, and what follows agrees.
static bool ends_unknown(const Framer *framer, const Protocol *protocol, size_t at, size_t stop, size_t end) {
    size_t burst_end = window_burst_end(framer, stop - 1, end), after = window_skip_strays(framer, stop, burst_end);
    if (after == end || framer->cells[after].boundary)
        return true;
    return starts_unknown(framer, protocol, stop, burst_end) ||
           (!presence_is_doubtful(&framer->presence, protocol, at - framer->head) &&
            (damage_starts_another(framer, at, stop, end) || damage_starts_another(framer, at, after, end)));
}

bool leftovers_find_unknown(const Framer *framer, size_t at, size_t end, Candidate *found) {
    // A busy host makes silences inside frames too, so look past the first one.
    size_t first = window_burst_end(framer, at, end), limit = window_burst_end(framer, first, end);
    for (size_t i = 0; i < framer->protocols.count; i++) {
        const Protocol *protocol = framer->protocols.items[i];
        bool doubtful = presence_is_doubtful(&framer->presence, protocol, at - framer->head);
        Probe unended = {.answer = PROBE_NO};
        for (size_t above = 0; protocol->probe_unknown;) {
            Probe probe = protocol->probe_unknown(window_bytes(framer, at, limit), framer->parties, above);
            size_t stop = at + probe.length;
            if (probe.answer != PROBE_FRAME || ((probe.fit == FIT_WEAK || doubtful) && stop > first))
                break;
            above = probe.length;
            if (!ends_unknown(framer, protocol, at, stop, end)) {
                if (unended.answer == PROBE_NO && probe.fit != FIT_WEAK && framer->parties[probe.station].seen)
                    unended = probe;
                continue;
            }
            // One CRC in 256 ends in 00, and then the frame also checks without it.
            if (stop < end && !framer->cells[stop].boundary && framer->bytes[stop] == 0 &&
                framer->since_strays > STRAY_MEMORY && !starts_unknown(framer, protocol, stop, limit))
                probe.length++;
            // Its heading proves nothing.
            probe.fit = FIT_WEAK;
            *found = (Candidate){probe, protocol};
            return true;
        }
        // A vendor's function to a known station is believed even if damage follows it with no silence that shows.
        if (unended.answer == PROBE_FRAME && !doubtful) {
            unended.fit = FIT_WEAK;
            *found = (Candidate){unended, protocol};
            return true;
        }
    }
    return false;
}

// The listening ended in the middle of this frame, or a program's read did: it takes as many bytes as it expects, so
// a stray byte or an echo pushes the reply's end out.
static bool is_cut_short(const Framer *framer, size_t length) {
    size_t end = framer->head + length;
    return (framer->cut_off && end == framer->tail) ||
           (framer->request.heard && roles_fills_read(framer, framer->head, end));
}

static bool has_uart_errors(const Framer *framer, size_t at, size_t end) {
    while (at < end && !framer->errors[at])
        at++;
    return at < end;
}

static void emit_noise(Framer *framer, size_t end, bool explained) {
    size_t length = end - framer->head;
    if (!length)
        return;
    bool unfinished = framer->cut_off && end == framer->tail && !has_uart_errors(framer, framer->head, end) &&
                      window_probe(framer, framer->head, end, false).probe.answer == PROBE_MORE;
    if (!explained && !window_has_strays(framer, framer->head, end))
        presence_miss(&framer->presence, length);
    Frame frame = {.kind = FRAME_NOISE, .station = NO_STATION, .events = unfinished || framer->joined ? EVENT_CUT : 0};
    roles_emit(framer, frame, length, NULL);
}

// Garbage checks now and then. It shows by naming a station that nothing else has, in a place that speaks against it.
static bool checks_by_chance(Framer *framer, size_t at, const Candidate *found) {
    const Party *party = &framer->parties[found->probe.station];
    size_t stop = at + found->probe.length;
    if (party->seen || party->waiting || party->device)
        return false;
    if (has_uart_errors(framer, at, stop))
        return true;
    // Where strays abound, each is tried as an address, and one in 65536 checks with the bytes after it.
    if (byte_is_pulse(framer->bytes[at]) && framer->bytes[at] && framer->since_strays <= STRAY_MEMORY)
        return true;
    if (presence_dismisses(&framer->presence, found->protocol, window_bytes(framer, at, stop))) {
        // Another one soon after it is believed.
        window_witness(framer, at, found);
        return true;
    }
    return framer->presence.unrepaired && roles_reply_is_due(framer, at) && framer->slowest[framer->request.station];
}

// With the frames before it settled, one may check that did not before, such as the refusal of an unknown function.
static bool try_good(Framer *framer, size_t at, size_t end) {
    Candidate candidate = window_probe(framer, at, end, true);
    const Probe *probe = &candidate.probe;
    if (!(probe->answer == PROBE_FRAME && credit_is_given(framer, at, end, true, &candidate)) &&
        (!leftovers_find_unknown(framer, at, end, &candidate) || checks_by_chance(framer, at, &candidate)))
        return false;
    emit_noise(framer, at, false);
    window_witness(framer, at, &candidate);
    Frame frame;
    roles_decide(framer, &candidate, true, &frame);
    roles_emit(framer, frame, probe->length, NULL);
    return true;
}

// A frame of a protocol for networks stays in one piece, so that the analysis can name it.
static bool try_astray(Framer *framer, size_t at, size_t end) {
    for (size_t i = 0; i < framer->protocols.count; i++) {
        const Protocol *protocol = framer->protocols.items[i];
        size_t length = protocol->measure ? protocol->measure(window_bytes(framer, at, end)) : 0;
        if (length) {
            emit_noise(framer, at, false);
            framer->joined = false;
            emit_noise(framer, at + length, true);
            window_mark_boundary(framer);
            return true;
        }
    }
    return false;
}

// A program that reads as many bytes as the reply should have gets only the start of its own echo.
static bool try_short_echo(Framer *framer, size_t at, size_t end) {
    size_t stop = window_burst_end(framer, at, end), length = stop - at;
    if (!roles_fills_read(framer, at, stop))
        return false;
    const Party *party = &framer->parties[framer->request.station];
    if (length >= party->length || length <= MAX_STRAYS || memcmp(party->request, framer->bytes + at, length) != 0 ||
        party->length == roles_awaited_length(framer))
        return false;
    emit_noise(framer, at, false);
    Frame frame = {.kind = FRAME_ECHO, .protocol = party->protocol, .station = framer->request.station};
    roles_emit(framer, frame, length, NULL);
    return true;
}

static bool try_damaged(Framer *framer, size_t at, Stretch stretch) {
    Damaged damaged;
    if (!damage_find(framer, at, stretch, &damaged))
        return false;
    const Guess *guess = &damaged.guess;
    size_t stop = at + damaged.length, expected = guess->frame.length;
    // Only a whole burst is a witness: anything can be mended at some length.
    bool witness = guess->evidence && window_follows_boundary(framer, at) &&
                   (stop == stretch.end || window_precedes_boundary(framer, stop) ||
                    damage_starts_another(framer, at, stop, stretch.end));
    if (framer->joined && !witness)
        return false;
    if (witness)
        presence_witness(&framer->presence, damaged.protocol, window_bytes(framer, at, stop), guess->evidence,
                         at - framer->head);
    if (!presence_has(&framer->presence, damaged.protocol)) {
        bool whole = witness && at == framer->head && stop == window_burst_end(framer, at, stretch.end);
        if (whole)
            emit_noise(framer, stop, true);
        return whole;
    }
    emit_noise(framer, at, false);
    Candidate candidate = {guess->frame, damaged.protocol};
    candidate.probe.length = damaged.length;
    candidate.probe.station = damage_station(framer, &damaged, stretch);
    if (!witness)
        presence_miss(&framer->presence, damaged.length);
    Frame frame;
    roles_decide(framer, &candidate, true, &frame);
    frame.kind = FRAME_DAMAGED;
    frame.expected_length = expected;
    // The start of a long reply may be one bit away from a whole short frame.
    size_t due =
        frame.role == ROLE_RESPONSE && frame.station == framer->request.station ? roles_awaited_length(framer) : 0;
    bool is_short = !expected || damaged.length < expected || (framer->cut_off && damaged.length < due);
    if (is_short && is_cut_short(framer, damaged.length))
        frame.events = EVENT_CUT;
    roles_emit(framer, frame, damaged.length, guess->certain ? guess->repaired : NULL);
    return true;
}

// A stray before a frame of unknown shape could pass for the start of a damaged one.
static bool try_good_past_strays(Framer *framer, size_t at, size_t end) {
    for (; at < end && window_follows_boundary(framer, at); at++) {
        if (try_good(framer, at, end))
            return true;
        if (!byte_is_pulse(framer->bytes[at]) || window_boundary(framer, at + 1))
            break;
    }
    return false;
}

static bool try_frame(Framer *framer, size_t at, Stretch stretch) {
    size_t end = stretch.end;
    if (window_follows_boundary(framer, at) &&
        (try_good_past_strays(framer, at, end) || try_astray(framer, at, end) || try_short_echo(framer, at, end)))
        return true;
    return try_damaged(framer, at, stretch);
}

void leftovers_emit(Framer *framer, size_t end, const Probe *next) {
    Stretch stretch = {end, next, framer->head};
    for (size_t at = framer->head; at < end;) {
        while (stretch.burst_end <= at || (stretch.burst_end < end && !framer->cells[stretch.burst_end].boundary))
            stretch.burst_end++;
        if (try_frame(framer, at, stretch)) {
            at = framer->head;
            continue;
        }
        at++;
        if (at == end || framer->cells[at].boundary || at - framer->head == MAX_NOISE)
            emit_noise(framer, at, false);
    }
}
