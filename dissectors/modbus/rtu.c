// Modbus RTU: a binary body and a CRC, low byte first. Nothing marks a frame's start or end but silence.
#include "core/pulse.h"
#include "dissectors/modbus/body.h"
#include "dissectors/modbus/crc16.h"
#include "dissectors/modbus/shape.h"
#include "dissectors/protocols.h"

enum { CRC_SIZE = 2, SHORTEST = 4, LONGEST = MODBUS_MAX_BODY + CRC_SIZE };

static const Probe NOTHING = {.answer = PROBE_NO};

static Bytes waiting_request(const Party *parties, int station) {
    const Party *party = &parties[station];
    return (Bytes){party->request, party->waiting && party->protocol == &MODBUS_RTU ? party->length : 0};
}

static const VendorFunction *declared_function(Bytes bytes, const Party *parties) {
    const Device *device = parties[bytes.data[0]].device;
    return device && !modbus_is_known(bytes.data[1]) ? device_vendor_function(device, bytes.data[1]) : NULL;
}

static Probe reading(Shape shape, Role role, int station) {
    size_t length = shape.length + (shape.answer == PROBE_FRAME ? CRC_SIZE : 0);
    return (Probe){.answer = shape.answer, .length = length, .fit = shape.fit, .role = role, .station = station};
}

static void vendor_readings(Bytes bytes, Bytes request, const VendorFunction *declared, Probe ways[2]) {
    bool awaited = bytes_at(request, 1) == declared->code && declared->reply.present;
    Probe asks = reading(modbus_vendor_shape(bytes, &declared->request), ROLE_REQUEST, bytes.data[0]);
    Probe answers = reading(modbus_vendor_shape(bytes, &declared->reply), ROLE_RESPONSE, bytes.data[0]);
    if (awaited && answers.answer == PROBE_FRAME) {
        answers.fit = FIT_AWAITED;
        answers.mirrors = asks.answer == PROBE_FRAME && asks.length == answers.length;
        answers.role = answers.mirrors ? ROLE_NONE : ROLE_RESPONSE;
    }
    ways[awaited] = asks;
    ways[!awaited] = answers;
}

// The two ways to read the bytes, the likelier first.
static void readings(Bytes bytes, const Party *parties, Probe ways[2]) {
    int station = bytes.data[0];
    Bytes request = waiting_request(parties, station);
    const VendorFunction *declared = declared_function(bytes, parties);
    if (declared) {
        vendor_readings(bytes, request, declared, ways);
        return;
    }
    Shape asks = modbus_request_shape(bytes), answers = modbus_response_shape(bytes, request);
    Probe as_request = reading(asks, ROLE_REQUEST, station), as_response = reading(answers, ROLE_RESPONSE, station);
    if (modbus_is_mirror(bytes.data[1])) {
        as_request.role = ROLE_NONE;
        as_request.mirrors = modbus_mirrors(bytes, request);
        as_request.fit = as_request.mirrors ? FIT_AWAITED : asks.fit;
    }
    Shape wide = answers.answer == PROBE_NO ? modbus_wide_shape(bytes, request) : (Shape){0};
    if (wide.answer == PROBE_FRAME && wide.length != asks.length)
        as_response = reading(wide, ROLE_RESPONSE, station);
    // The awaited reply can also pass for a request: one with a wide count, or one that equals its request.
    if (asks.answer == PROBE_FRAME && wide.answer == PROBE_FRAME && wide.length == asks.length) {
        as_request.role = ROLE_NONE;
        as_request.dialect = true;
        as_request.mirrors = asks.fit == FIT_WEAK || parties[station].dialect;
    } else if (answers.fit == FIT_AWAITED && answers.length == asks.length && modbus_repeats(bytes, request)) {
        as_request.role = ROLE_NONE;
        as_request.mirrors = true;
    }
    // A frame followed by 00 still has a right CRC, so both ways can hold at once.
    bool answer_first = answers.answer != PROBE_NO && !modbus_repeats(bytes, request) &&
                        (answers.fit == FIT_AWAITED || asks.fit == FIT_WEAK);
    // A request without data is also the start of its own reply, so only a waiting request makes it one.
    if (asks.answer == PROBE_FRAME && asks.length <= 4 && answers.fit != FIT_AWAITED)
        answer_first = false;
    ways[0] = answer_first || asks.answer == PROBE_NO ? as_response : as_request;
    ways[1] = answer_first || asks.answer == PROBE_NO ? as_request : as_response;
}

static void verify(Probe *way, Bytes bytes, bool final) {
    if (way->answer == PROBE_FRAME && bytes.length < way->length)
        way->answer = PROBE_MORE;
    if (way->answer == PROBE_MORE ? final : way->answer == PROBE_FRAME && crc16(bytes_slice(bytes, 0, way->length)))
        way->answer = PROBE_NO;
}

static Probe probe(Bytes bytes, const Party *parties, bool final) {
    if (bytes.length < 2)
        return final ? NOTHING : (Probe){.answer = PROBE_MORE, .length = 2};
    if (!modbus_is_known(bytes.data[1] & ~MODBUS_EXCEPTION) && !parties[bytes.data[0]].waiting &&
        !declared_function(bytes, parties))
        return NOTHING;
    Probe ways[2];
    readings(bytes, parties, ways);
    Probe *first = &ways[0], *second = &ways[1];
    verify(first, bytes, final);
    if (first->answer == PROBE_FRAME)
        return *first;
    // The awaited reply, less a last byte of 00, checks as a request that nobody would send.
    if (first->fit == FIT_AWAITED && second->fit == FIT_WEAK && first->length == second->length + 1 &&
        second->role == ROLE_REQUEST)
        return *first;
    verify(second, bytes, final);
    if (first->answer == PROBE_NO)
        return second->answer != PROBE_NO || second->fit > first->fit ? *second : *first;
    if (second->answer == PROBE_FRAME && first->fit == FIT_WEAK && first->length > second->length + CRC_SIZE)
        return *second;
    if (second->answer == PROBE_MORE) {
        first->length = MIN(first->length, second->length);
        first->fit = MAX(first->fit, second->fit);
    }
    return *first;
}

static Probe describe_unknown(Bytes frame, const Party *parties) {
    int function = frame.data[1];
    Bytes request = waiting_request(parties, frame.data[0]);
    Probe probe = {.answer = PROBE_FRAME, .length = frame.length, .station = frame.data[0]};
    // A known function with a length that it does not allow is the less likely, as is one that none may have.
    probe.fit = modbus_is_known(function) || function >= MODBUS_EXCEPTION ? FIT_WEAK : FIT_STRONG;
    probe.mirrors = modbus_mirrors(frame, request);
    if (modbus_is_refusal(bytes_slice(frame, 0, frame.length - CRC_SIZE)) ||
        (request.length && function == request.data[1] + MODBUS_EXCEPTION))
        probe.role = ROLE_RESPONSE;
    // Such frames follow no rule of Modbus, and two of one length are more likely two commands than an exchange.
    else if (function >= MODBUS_EXCEPTION && frame.length == request.length && !modbus_repeats(frame, request))
        probe.mirrors = false;
    return probe;
}

// One CRC in 256 ends in 00, and a frame that loses that byte still checks. Its heading gives it away.
static bool lacks_last_byte(Bytes frame, const Party *parties) {
    Probe ways[2];
    readings(frame, parties, ways);
    bool exact = ways[0].fit == FIT_STRONG ||
                 (ways[0].fit == FIT_AWAITED && modbus_reply_length(waiting_request(parties, frame.data[0])));
    return exact && ways[0].answer == PROBE_FRAME && ways[0].length == frame.length + 1;
}

static bool is_known(const Party *parties, int station) {
    return parties[station].seen || parties[station].waiting;
}

// A shower of pulses is tried at every place and length, so now and then a piece of it passes the CRC.
static bool is_shower(Bytes frame, const Party *parties) {
    enum { PULSES_PERCENT = 80 };
    if (!byte_is_pulse(frame.data[0]) || frame.data[1] < MODBUS_EXCEPTION || is_known(parties, frame.data[0]))
        return false;
    size_t pulses = 0;
    for (size_t i = 0; i < frame.length; i++)
        pulses += frame.data[i] && byte_is_pulse(frame.data[i]);
    return 100 * pulses >= PULSES_PERCENT * frame.length;
}

static Probe probe_unknown(Bytes bytes, const Party *parties, size_t above) {
    int function = bytes_at(bytes, 1);
    // After FF FF the CRC is zero, and any number of zeros keeps it so.
    if (function <= 0 || bytes_word(bytes, 0) == 0xFFFF)
        return NOTHING;
    uint16_t crc = CRC16_START;
    for (size_t length = 1; length <= MIN(bytes.length, LONGEST); length++) {
        crc = crc16_add(crc, bytes.data[length - 1]);
        Bytes frame = {bytes.data, length};
        if (crc == 0 && length >= SHORTEST && length > above && !lacks_last_byte(frame, parties) &&
            !is_shower(frame, parties))
            return describe_unknown(frame, parties);
    }
    return NOTHING;
}

static Damage diagnose(Bytes bytes) {
    Damage damage = {.kind = DAMAGE_CHECKSUM, .sent = -1, .computed = -1};
    if (bytes.length < SHORTEST)
        return damage;
    int crc = crc16(bytes_slice(bytes, 0, bytes.length - CRC_SIZE));
    damage.sent = bytes_word(bytes, bytes.length - CRC_SIZE);
    damage.computed = (crc & 0xFF) << 8 | crc >> 8;
    if (damage.sent == crc)
        damage.kind = DAMAGE_SWAPPED;
    else if (crc16_locate(bytes, &damage.byte, &damage.bit))
        damage.kind = DAMAGE_ONE_BIT;
    return damage;
}

// A reply's first bytes may nearly check as a request, and then do in every poll; but not as one that makes sense.
static bool is_start_of_reply(Bytes bytes, const Party *parties, Probe request) {
    return request.role == ROLE_REQUEST && request.fit == FIT_WEAK &&
           modbus_response_shape(bytes, waiting_request(parties, bytes.data[0])).fit == FIT_AWAITED;
}

static bool repair(Bytes bytes, size_t length, const Party *parties, Guess *guess) {
    if (length < SHORTEST || length > MIN(bytes.length, LONGEST))
        return false;
    Damage damage = diagnose(bytes_slice(bytes, 0, length));
    if (damage.kind == DAMAGE_CHECKSUM)
        return false;
    uint8_t *fixed = memcpy(guess->repaired, bytes.data, length);
    if (damage.kind == DAMAGE_ONE_BIT) {
        fixed[damage.byte] ^= (uint8_t)(1 << damage.bit);
    } else {
        fixed[length - 2] = bytes.data[length - 1];
        fixed[length - 1] = bytes.data[length - 2];
    }
    Probe frame = probe((Bytes){fixed, length}, parties, true);
    if (frame.answer != PROBE_FRAME && is_known(parties, fixed[0]) && length == bytes.length)
        frame = probe_unknown((Bytes){fixed, length}, parties, length - 1);
    // One bit in eight times the length "repairs" anything now and then, so something else must agree.
    guess->certain = frame.answer == PROBE_FRAME && frame.length == length &&
                     !is_start_of_reply(bytes, parties, frame) &&
                     (frame.fit != FIT_WEAK || is_known(parties, fixed[0]) || length + 2 >= bytes.length);
    if (!guess->certain)
        return false;
    guess->frame = frame;
    guess->evidence = CHECKSUM_EVIDENCE + (frame.fit == FIT_WEAK ? 0 : HEADING_EVIDENCE);
    for (size_t places = damage.kind == DAMAGE_ONE_BIT ? 8 * length : 0; places > 1; places /= 2)
        guess->evidence--;
    guess->evidence = MAX(guess->evidence, 0);
    return true;
}

// All is right but the last byte, which is missing or wrong: the mark of a driver that lets go too early.
static bool repair_tail(Bytes bytes, Probe way, Guess *guess) {
    if (way.answer != PROBE_FRAME || bytes.length + 1 < way.length)
        return false;
    uint16_t crc = crc16(bytes_slice(bytes, 0, way.length - CRC_SIZE));
    if (bytes.data[way.length - CRC_SIZE] != (crc & 0xFF))
        return false;
    memcpy(guess->repaired, bytes.data, way.length - 1);
    guess->repaired[way.length - 1] = (uint8_t)(crc >> 8);
    guess->frame = way;
    guess->certain = guess->in_tail = true;
    guess->evidence = CHECKSUM_EVIDENCE / 2 + (way.fit == FIT_WEAK ? 0 : HEADING_EVIDENCE);
    return true;
}

// The lengths that the frame may have if the damage is in the station, the function or a count.
static bool repair_heading(Bytes bytes, const Party *parties, Guess *guess) {
    int count = bytes_word(bytes, 4);
    const int lengths[] = {
        8, 5, 5 + bytes_at(bytes, 2), 9 + bytes_at(bytes, 6), 9 + 2 * count, 9 + (count + 7) / 8, (int)bytes.length};
    for (size_t i = 0; i < COUNT(lengths); i++)
        if (repair(bytes, (size_t)lengths[i], parties, guess))
            return true;
    return false;
}

static void guess(Bytes bytes, const Party *parties, bool thorough, Guess *guess) {
    guess->frame = NOTHING;
    guess->certain = guess->in_tail = false;
    guess->evidence = 0;
    bool known = bytes.length >= 2 && is_known(parties, bytes.data[0]);
    if (bytes.length < 2 || (!known && !thorough))
        return;
    Probe ways[2];
    readings(bytes, parties, ways);
    size_t awaited_length = modbus_reply_length(waiting_request(parties, bytes.data[0]));
    if (awaited_length && repair(bytes, awaited_length + CRC_SIZE, parties, guess))
        return;
    for (int i = 0; i < 2; i++)
        if (ways[i].answer == PROBE_FRAME && repair(bytes, ways[i].length, parties, guess))
            return;
    if (repair_tail(bytes, ways[0], guess) ||
        (!is_start_of_reply(bytes, parties, ways[1]) && repair_tail(bytes, ways[1], guess)))
        return;
    if (thorough && repair_heading(bytes, parties, guess))
        return;

    Bytes request = waiting_request(parties, bytes.data[0]);
    // The first six bytes of a write request are also those of its reply.
    bool awaited = ways[1].fit == FIT_AWAITED && bytes.length <= ways[1].length && bytes.data[1] >= 15;
    Probe way = ways[awaited || (ways[0].length != bytes.length && ways[1].answer == PROBE_FRAME &&
                                 ways[1].length == bytes.length && ways[0].fit != FIT_AWAITED)];
    bool nearly_whole = way.answer == PROBE_FRAME && bytes.length >= SHORTEST && bytes.length <= way.length &&
                        bytes.length + CRC_SIZE >= way.length;
    if (way.answer != PROBE_NO && (known || nearly_whole || way.fit == FIT_STRONG)) {
        guess->frame = way;
        guess->frame.answer = PROBE_FRAME;
        guess->frame.length = way.answer == PROBE_FRAME ? way.length : way.length + CRC_SIZE;
        // A master that computes its CRC wrongly is never answered, so its headings are all there is to see.
        int function = bytes.data[1];
        if (way.fit == FIT_STRONG && way.length == bytes.length && (function == 3 || function == 4 || function == 16))
            guess->evidence = HEADING_EVIDENCE;
    } else if (thorough && modbus_mirrors(bytes, request)) {
        guess->frame = (Probe){PROBE_FRAME, 0, FIT_WEAK, ROLE_NONE, true, bytes.data[0], false};
    }
}

static size_t reply_length(Bytes request) {
    size_t length = modbus_reply_length(request);
    return length && length <= MODBUS_MAX_BODY ? length + CRC_SIZE : 0;
}

static void dissect(Bytes bytes, Role role, Message *message) {
    modbus_dissect(bytes_slice(bytes, 0, bytes.length - MIN(bytes.length, CRC_SIZE)), role, message);
}

static void blank(uint8_t *frame, size_t length, size_t at) {
    if (at + 2 + CRC_SIZE > length)
        return;
    Bytes body = {frame, length - CRC_SIZE};
    unsigned change = crc16(body);
    frame[at] = frame[at + 1] = 0;
    change ^= crc16(body);
    frame[length - 2] ^= (uint8_t)change;
    frame[length - 1] ^= (uint8_t)(change >> 8);
}

const Protocol MODBUS_RTU = {
    .name = "modbus-rtu",
    .title = "Modbus RTU",
    .code = 1,
    .dissector = "mbrtu",
    .checksum = "crc",
    .checksum_size = CRC_SIZE,
    .needs_silence = true,
    .probe = probe,
    .probe_unknown = probe_unknown,
    .guess = guess,
    .reply_length = reply_length,
    .diagnose = diagnose,
    .dissect = dissect,
    .exception = modbus_exception,
    .blank = blank,
};
