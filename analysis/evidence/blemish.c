#include "analysis/evidence/blemish.h"

#include "core/pulse.h"
#include "dissectors/modbus/crc16.h"
#include "dissectors/modbus/shape.h"

enum { CRC_SIZE = 2, SHORTEST_FRAME = 4, REFUSAL_LENGTH = 5 };

static size_t count_ones(Bytes bytes) {
    size_t ones = 0;
    for (size_t i = 0; i < bytes.length; i++)
        ones += (size_t)__builtin_popcount(bytes.data[i]);
    return ones;
}

bool looks_like_data(Bytes bytes) {
    size_t ones = count_ones(bytes);
    return ones >= 2 * bytes.length && ones < 6 * bytes.length;
}

bool looks_like_pulses(Bytes bytes) {
    enum { FEW = 3 };
    size_t pulses = 0, ones = count_ones(bytes);
    for (size_t i = 0; i < bytes.length; i++)
        pulses += byte_is_pulse(bytes.data[i]);
    // Data is full of zeros too, but seldom has six ones to a byte.
    return pulses == bytes.length || (bytes.length <= FEW && 2 * pulses >= bytes.length) ||
           (ones >= 6 * bytes.length && (bytes.length <= FEW || 2 * pulses >= bytes.length));
}

bool looks_like_text(Bytes bytes) {
    size_t printable = 0;
    for (size_t i = 0; i < bytes.length; i++)
        printable += (bytes.data[i] >= ' ' && bytes.data[i] <= '~') || bytes.data[i] == '\r' || bytes.data[i] == '\n';
    return bytes.length >= 2 * SHORTEST_FRAME && 10 * printable >= 9 * bytes.length;
}

bool looks_like_network_frame(Bytes bytes) {
    enum { PREFIX = 6 };
    // Only a few rare functions have no data, and a read of two registers from address 0 would pass for them.
    return bytes.length > PREFIX + 2 && bytes_word(bytes, 2) == 0 &&
           bytes_word(bytes, 4) == (int)bytes.length - PREFIX &&
           modbus_is_known(bytes.data[PREFIX + 1] & ~MODBUS_EXCEPTION);
}

// A line that nobody drives reads as ones, so a byte that is let go in its middle has ones from there to its top.
static bool ends_in_ones(uint8_t got, uint8_t meant) {
    uint8_t changed = got ^ meant;
    return changed && got == (meant | (uint8_t) - (changed & -changed));
}

static bool is_cut_in_last_byte(Bytes bytes, size_t length, bool may_rest_low) {
    if (bytes.length + 1 < length || bytes.length > length || length < SHORTEST_FRAME)
        return false;
    uint16_t crc = crc16(bytes_slice(bytes, 0, length - CRC_SIZE));
    uint8_t last = bytes.data[bytes.length - 1], meant = (uint8_t)(crc >> 8);
    // Where the undriven line reads as zeros, a lost byte leaves 00 in its place.
    return bytes.data[length - CRC_SIZE] == (crc & 0xFF) &&
           (bytes.length < length || ends_in_ones(last, meant) || (!last && meant & (meant - 1)) ||
            (may_rest_low && ends_in_ones((uint8_t)~last, (uint8_t)~meant)));
}

static Place place_of(size_t at, size_t length) {
    return !at ? PLACE_FIRST : at + 1 == length ? PLACE_LAST : PLACE_INSIDE;
}

// Its checksum holds, so the fault lay in a parity or stop bit. An undriven parity bit reads as one.
static void locate_mark(Blemish *blemish, Bytes bytes, const uint8_t *errors) {
    size_t at = 0;
    while (at + 1 < bytes.length && !errors[at])
        at++;
    blemish->place = errors[at] & UART_SOMEWHERE ? PLACE_UNKNOWN : place_of(at, bytes.length);
    blemish->kind = blemish->place == PLACE_LAST && errors[at] & UART_PARITY ? BLEMISH_CUT
                    : errors[at] & UART_PARITY                               ? BLEMISH_ONE_BIT
                                                                             : BLEMISH_GARBLED;
}

static void examine_binary(Blemish *blemish, Bytes bytes, const uint8_t *errors, size_t length, bool may_rest_low) {
    size_t at;
    int bit;
    if (errors && bytes.length == length && crc16(bytes) == 0) {
        locate_mark(blemish, bytes, errors);
        blemish->whole = false;
    } else if (is_cut_in_last_byte(bytes, length, may_rest_low)) {
        blemish->kind = BLEMISH_CUT;
        blemish->place = PLACE_LAST;
    } else if (bytes.length == length && length >= SHORTEST_FRAME && crc16_locate(bytes, &at, &bit)) {
        int before = bit ? bytes.data[at] >> (bit - 1) & 1 : 0;
        blemish->kind = BLEMISH_ONE_BIT;
        blemish->place = place_of(at, length);
        blemish->after_edge = (bytes.data[at] >> bit & 1) == before;
    } else if (!blemish->keeps_head && !blemish->too_long) {
        blemish->kind = BLEMISH_HEADLESS;
        blemish->place = PLACE_FIRST;
    }
}

Blemish blemish_of(Bytes bytes, const uint8_t *errors, Expected expected) {
    Blemish blemish = {.kind = BLEMISH_GARBLED, .place = PLACE_UNKNOWN, .keeps_head = true};
    bool binary = !expected.protocol || !expected.protocol->is_text;
    if (binary && expected.function >= 0 && bytes_at(bytes, 1) == (expected.function | MODBUS_EXCEPTION) &&
        bytes.length <= REFUSAL_LENGTH)
        expected.length = REFUSAL_LENGTH;
    size_t length = expected.length ? expected.length : bytes.length;
    // A shower of pulses may run on past its end.
    Bytes excess = bytes_slice(bytes, length, SIZE_MAX);
    blemish.too_long = excess.length && !(excess.length > SHORTEST_FRAME && looks_like_pulses(excess));
    if (binary && expected.station >= 0)
        blemish.keeps_head = bytes_at(bytes, 0) == expected.station;
    bool right_start = blemish.keeps_head && (!binary || expected.function < 0 ||
                                              (bytes_at(bytes, 1) & ~MODBUS_EXCEPTION) == expected.function);
    blemish.whole = right_start && bytes.length == length && !errors;
    blemish.two_short = right_start && bytes.length + CRC_SIZE == length && !errors;
    if (binary) {
        examine_binary(&blemish, bytes, errors, length, expected.may_rest_low);
    } else if (bytes.length < length && bytes.length + CRC_SIZE >= length) {
        blemish.kind = BLEMISH_CUT;
        blemish.place = PLACE_LAST;
    }
    if (blemish.too_long)
        blemish.place = PLACE_AFTER;
    return blemish;
}
