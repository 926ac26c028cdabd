#include "capture/framer/damage.h"

#include "capture/framer/roles.h"
#include "core/hash.h"

enum { SHORTEST_DAMAGED = 3 };
// Two replies on top of each other are at most twice as long as one; this allows for the strays at their edges.
enum { COLLISION_SLACK = 4 };

static const Protocol *guess_at(const Framer *framer, size_t at, size_t end, bool thorough, Guess *guess) {
    Bytes bytes = window_bytes(framer, at, MIN(end, at + MAX_FRAME));
    for (size_t i = 0; i < framer->protocols.count; i++) {
        const Protocol *protocol = framer->protocols.items[i];
        if (!protocol->guess)
            continue;
        protocol->guess(bytes, framer->parties, thorough, guess);
        if (guess->frame.answer == PROBE_FRAME)
            return protocol;
    }
    return NULL;
}

static bool starts_good(const Framer *framer, size_t at, size_t end) {
    return window_probe(framer, at, end, true).probe.answer == PROBE_FRAME;
}

// In the middle of other bytes, a known station and a function are not enough: any data has those.
static bool starts_plainly(const Framer *framer, size_t at, size_t end) {
    Guess guess;
    return guess_at(framer, at, end, false, &guess) && (guess.certain || guess.frame.fit != FIT_WEAK);
}

bool damage_starts_another(const Framer *framer, size_t start, size_t at, size_t end) {
    Guess guess;
    bool echoes_start = at + 2 <= end && framer->bytes[start] == framer->bytes[at] &&
                        // A refusal sets the top bit of the function.
                        ((framer->bytes[start + 1] ^ framer->bytes[at + 1]) & 0x7F) == 0;
    return echoes_start || (at < end && (guess_at(framer, at, end, false, &guess) || starts_good(framer, at, end)));
}

// Damage can hide whole characters, and then a frame comes in fragments: a fragment belongs to it if it comes while
// the frame would still be on the wire, or with less silence than a sender leaves between frames.
static bool is_fragment(const Framer *framer, size_t at, size_t fragment, size_t end, size_t expected) {
    size_t stop = window_burst_end(framer, fragment, end);
    if (!window_is_timed(framer, at) || framer->cells[fragment].side != framer->cells[at].side)
        return false;
    Nanos since = window_start_time(framer, fragment) - window_start_time(framer, at);
    if (since >= (Nanos)expected * framer->char_time &&
        (window_gap(framer, fragment) >= line_silence_limit(framer->line) ||
         bytes_are_pulses(window_bytes(framer, fragment, stop))))
        return false;
    return !starts_plainly(framer, fragment, end);
}

// Where a damaged frame ends when no repair vouches for its length.
static size_t damaged_end(const Framer *framer, size_t at, size_t end, const Probe *frame) {
    end = MIN(end, at + MAX_FRAME);
    size_t expected = frame->length, due = at + (expected ? expected : SHORTEST_DAMAGED);
    size_t limit = window_burst_end(framer, at, end);
    while (limit < end && is_fragment(framer, at, limit, end, expected))
        limit = window_burst_end(framer, limit, end);
    for (size_t cut = at + SHORTEST_DAMAGED; cut < limit; cut++) {
        if (limit < end && limit - cut < SHORTEST_DAMAGED && cut < due)
            break;
        bool pause = window_gap(framer, cut) > line_silence_limit(framer->line);
        // What follows a whole request after a pause is its reply, however garbled.
        bool answered = pause && frame->role != ROLE_RESPONSE && expected && cut >= due && limit - cut > MAX_STRAYS;
        bool near = cut + SHORTEST_DAMAGED >= due && (limit == end || limit - cut > SHORTEST_DAMAGED);
        if (answered ||
            (near ? damage_starts_another(framer, at, cut, end) : pause && starts_plainly(framer, cut, end)))
            return cut > due && window_has_strays(framer, due, cut) ? due : cut;
    }
    return expected && due < limit && bytes_are_pulses(window_bytes(framer, due, limit)) ? due : limit;
}

static bool is_of_known_station(const Framer *framer, const Guess *guess) {
    return guess->frame.station != NO_STATION && framer->parties[guess->frame.station].seen;
}

// 00 and FF are stations too, so a stray can make the frame after it look like theirs.
static bool is_stray_before_frame(const Framer *framer, size_t at, size_t end, const Guess *own) {
    Guess next;
    if (!byte_is_pulse(framer->bytes[at]) || at + 1 == end)
        return false;
    if (starts_good(framer, at + 1, end))
        return true;
    if (!guess_at(framer, at + 1, end, true, &next))
        return false;
    return next.certain || (!own->certain && own->frame.fit != FIT_AWAITED &&
                            (is_of_known_station(framer, &next) || !is_of_known_station(framer, own)));
}

// A repair may reach across a silence, since a busy host makes those inside frames, but not for its last bytes:
// those would be borrowed from whatever follows a cut frame.
static const Protocol *guess_in_burst(const Framer *framer, size_t at, Stretch stretch, bool opens, Guess *guess) {
    const Protocol *protocol = guess_at(framer, at, stretch.end, opens, guess);
    size_t burst_end = stretch.burst_end;
    if (burst_end >= MIN(stretch.end, at + MAX_FRAME) ||
        (protocol && guess->certain && at + guess->frame.length > burst_end + 2))
        return protocol;
    Guess within;
    const Protocol *in_burst = guess_at(framer, at, burst_end, opens, &within);
    *guess = in_burst ? within : (Guess){.frame = guess->frame};
    return in_burst ? in_burst : protocol;
}

static size_t repaired_length(const Framer *framer, size_t at, size_t end, const Guess *guess) {
    size_t last = at + guess->frame.length - 1;
    bool lost = guess->in_tail && (last == end || framer->cells[last].boundary || starts_plainly(framer, last, end) ||
                                   starts_good(framer, last, end));
    return guess->frame.length - lost;
}

static bool has_about_its_length(const Damaged *damaged) {
    size_t expected = damaged->guess.frame.length;
    return damaged->length + 2 >= expected && damaged->length <= expected + 1;
}

static bool find_likeness(const Framer *framer, size_t at, Stretch stretch, bool opens, Damaged *damaged) {
    Guess *guess = &damaged->guess;
    size_t end = stretch.end;
    damaged->protocol = guess_in_burst(framer, at, stretch, opens, guess);
    if (!damaged->protocol || is_stray_before_frame(framer, at, end, guess))
        return false;
    if (guess->certain) {
        damaged->length = repaired_length(framer, at, end, guess);
        return true;
    }
    if (guess->frame.fit == FIT_WEAK && (!opens || starts_plainly(framer, at + 1, end)))
        return false;
    damaged->length = damaged_end(framer, at, end, &guess->frame) - at;
    const Party *party = &framer->parties[MAX(guess->frame.station, 0)];
    // Another protocol's block may begin like a request, but it does not end like one too.
    return damaged->protocol->is_text || party->seen || party->waiting || has_about_its_length(damaged);
}

// A master repeats its requests, so one whose heading is ruined is known by its checksum.
static bool find_poll(const Framer *framer, size_t at, size_t end, Damaged *damaged) {
    size_t stop = window_burst_end(framer, at, end);
    if (stop - at < POLL_ENDING || bytes_are_pulses(window_bytes(framer, stop - POLL_ENDING, stop)))
        return false;
    uint32_t ending = window_ending(framer, stop);
    const Poll *poll = &framer->polls[ending % POLLS];
    if (!poll->protocol || poll->ending != ending || stop - at > (size_t)poll->length + MAX_STRAYS)
        return false;
    Probe request = {.answer = PROBE_FRAME, .length = poll->length, .role = ROLE_REQUEST, .station = poll->station};
    *damaged = (Damaged){.protocol = poll->protocol, .guess.frame = request, .length = stop - at};
    return true;
}

// Spikes on a resting line give bytes that are nearly all ones.
static bool is_spiky(Bytes bytes) {
    size_t zeros = 0;
    for (size_t i = 0; i < bytes.length; i++)
        zeros += 8 - (size_t)__builtin_popcount(bytes.data[i]);
    return bytes_are_pulses(bytes) || 2 * zeros < 3 * bytes.length;
}

// The awaited reply is still to come, with a heading that shows it.
static bool reply_follows(const Framer *framer, size_t at, Stretch stretch) {
    int station = framer->request.station;
    Guess guess;
    for (size_t later = at + 1; later < MIN(stretch.end, at + MAX_FRAME); later++) {
        if (later > at + MAX_STRAYS && !window_follows_boundary(framer, later) && !window_gap(framer, later))
            continue;
        if (guess_at(framer, later, stretch.end, false, &guess) && guess.frame.station == station &&
            guess.frame.fit != FIT_WEAK)
            return guess.frame.fit == FIT_AWAITED;
    }
    const Probe *next = stretch.next;
    return next && next->station == station &&
           (next->role == ROLE_RESPONSE || (next->mirrors && roles_copy_is_reply(framer, at, stretch.end)));
}

// Bytes that stand where a reply is due are that reply, whatever they say.
static bool find_due_reply(const Framer *framer, size_t at, Stretch stretch, Damaged *damaged) {
    int station = framer->request.station;
    const Protocol *protocol = framer->parties[station].protocol;
    size_t awaited = roles_awaited_length(framer);
    Probe reply = {.answer = PROBE_FRAME, .length = awaited, .role = ROLE_RESPONSE, .station = station};
    size_t stop = damaged_end(framer, at, stretch.end, &reply), length = stop - at;
    bool stray_first = byte_is_pulse(framer->bytes[at]) && window_burst_end(framer, at, stretch.end) == at + 1;
    bool named = framer->bytes[at] == station && !bytes_are_pulses(window_bytes(framer, at, stop));
    if (!named && (length == 1 || is_spiky(window_bytes(framer, at, stop)) || (stray_first && length > awaited)))
        return false;
    // A station that has never answered may well be silent, and then this is somebody else's data.
    if (!framer->slowest[station] && awaited && length > 2 * awaited + COLLISION_SLACK)
        return false;
    if (reply_follows(framer, at, stretch))
        return false;
    *damaged = (Damaged){.protocol = protocol, .guess.frame = reply, .length = length};
    return true;
}

// It says more of itself than its place does.
static bool speaks_for_itself(const Framer *framer, size_t at, const Damaged *damaged) {
    const Probe *frame = &damaged->guess.frame;
    if (frame->fit == FIT_AWAITED || damaged->protocol->is_text)
        return true;
    // Some damage elsewhere leaves half of the checksum right.
    if (damaged->guess.certain)
        return !damaged->guess.in_tail || frame->role != ROLE_RESPONSE;
    bool moved_on = frame->station != framer->request.station && framer->parties[frame->station].seen;
    return frame->fit == FIT_STRONG && has_about_its_length(damaged) &&
           damaged->length != roles_awaited_length(framer) && (moved_on || !window_is_timed(framer, at));
}

bool damage_find(const Framer *framer, size_t at, Stretch stretch, Damaged *damaged) {
    bool opens = window_follows_boundary(framer, at);
    bool found = find_likeness(framer, at, stretch, opens, damaged);
    if (!opens || (found && speaks_for_itself(framer, at, damaged)))
        return found;
    bool due = roles_reply_is_due(framer, at);
    Damaged poll;
    // The reply to a single write ends like its request.
    if (!byte_is_pulse(framer->bytes[at]) && find_poll(framer, at, stretch.end, &poll) &&
        !(due && poll.guess.frame.station == framer->request.station &&
          poll.guess.frame.length == roles_awaited_length(framer))) {
        *damaged = poll;
        return true;
    }
    return (due && find_due_reply(framer, at, stretch, damaged)) || found;
}

// No good frame has shown the station, but this one is too exact for chance.
static bool shows_station(Framer *framer, const Damaged *damaged) {
    const Guess *guess = &damaged->guess;
    // Where good exchanges show the stations, a new one needs both a repair and a heading that makes sense.
    if (!guess->evidence || (framer->has_answers && (!guess->certain || guess->frame.fit == FIT_WEAK)))
        return false;
    Bytes meant = guess->certain ? (Bytes){guess->repaired, guess->frame.length}
                                 : window_bytes(framer, framer->head, framer->head + damaged->length);
    // Chance does not give the same frame twice.
    uint32_t hash = (uint32_t)hash_bytes(0, meant), *suspected = &framer->suspected[guess->frame.station];
    bool again = *suspected == hash;
    *suspected = hash;
    return again || presence_trusts(&framer->presence, guess->evidence);
}

int damage_station(Framer *framer, const Damaged *damaged, Stretch stretch) {
    const Probe *frame = &damaged->guess.frame;
    int station = frame->station;
    if (station != NO_STATION) {
        Party *party = &framer->parties[station];
        if (party->seen || (stretch.next && stretch.next->station == station))
            return station;
        if (shows_station(framer, damaged)) {
            party->seen = station != 0;
            return station;
        }
    }
    bool due = frame->role == ROLE_RESPONSE && roles_reply_is_due(framer, framer->head);
    return due ? framer->request.station : NO_STATION;
}
