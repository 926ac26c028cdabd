// Bounds-checked reading of bytes. A read past the end gives zeros and sets `overrun`.
#pragma once

#include "core/base.h"

typedef struct {
    const uint8_t *data;
    size_t length;
} Bytes;

// The byte at `index`, or -1 past the end.
static inline int bytes_at(Bytes bytes, size_t index) {
    return index < bytes.length ? bytes.data[index] : -1;
}

// The big-endian word at `index`, or -1 past the end.
static inline int bytes_word(Bytes bytes, size_t index) {
    return bytes.length > 1 && index < bytes.length - 1 ? bytes.data[index] << 8 | bytes.data[index + 1] : -1;
}

// At most `length` bytes from `start`.
static inline Bytes bytes_slice(Bytes bytes, size_t start, size_t length) {
    if (start >= bytes.length)
        return (Bytes){bytes.data, 0};
    return (Bytes){bytes.data + start, MIN(length, bytes.length - start)};
}

// The value of a hexadecimal digit, or -1.
static inline int hex_digit(int c) {
    if (c >= '0' && c <= '9')
        return c - '0';
    c |= 0x20;
    return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

// The byte that two hexadecimal digits at `index` spell, or -1.
static inline int bytes_hex_pair(Bytes bytes, size_t index) {
    int high = hex_digit(bytes_at(bytes, index));
    int low = hex_digit(bytes_at(bytes, index + 1));
    return high < 0 || low < 0 ? -1 : high << 4 | low;
}

typedef struct {
    Bytes bytes;
    size_t position;
    bool overrun;
} Reader;

static inline size_t reader_left(const Reader *reader) {
    return reader->bytes.length - reader->position;
}

static inline Bytes read_bytes(Reader *reader, size_t length) {
    Bytes taken = bytes_slice(reader->bytes, reader->position, length);
    reader->position += taken.length;
    reader->overrun |= taken.length < length;
    return taken;
}

static inline uint8_t read_u8(Reader *reader) {
    if (reader->position < reader->bytes.length)
        return reader->bytes.data[reader->position++];
    reader->overrun = true;
    return 0;
}

static inline uint16_t read_u16(Reader *reader) {
    int word = bytes_word(reader->bytes, reader->position);
    if (word >= 0) {
        reader->position += 2;
        return (uint16_t)word;
    }
    unsigned high = read_u8(reader);
    return (uint16_t)(high << 8 | read_u8(reader));
}

static inline uint32_t read_u32(Reader *reader) {
    if (reader_left(reader) >= 4) {
        const uint8_t *data = reader->bytes.data + reader->position;
        reader->position += 4;
        return (uint32_t)data[0] << 24 | (uint32_t)data[1] << 16 | (uint32_t)data[2] << 8 | data[3];
    }
    uint32_t high = read_u16(reader);
    return high << 16 | read_u16(reader);
}

// Seven bits a byte, lowest first; the top bit says that more follow.
static inline uint64_t read_varint(Reader *reader) {
    const uint8_t *data = reader->bytes.data;
    size_t at = reader->position, end = reader->bytes.length;
    if (__builtin_expect(at < end && data[at] < 0x80, 1)) {
        reader->position = at + 1;
        return data[at];
    }
    uint64_t value = 0;
#pragma GCC unroll 10
    for (unsigned shift = 0; shift < 64; shift += 7) {
        if (at == end)
            break;
        uint8_t byte = data[at++];
        value |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80) {
            reader->position = at;
            return value;
        }
    }
    reader->position = at;
    reader->overrun = true;
    return 0;
}

// A varint with the sign in its lowest bit.
static inline int64_t read_signed_varint(Reader *reader) {
    uint64_t folded = read_varint(reader);
    return (int64_t)(folded >> 1) ^ -(int64_t)(folded & 1);
}
