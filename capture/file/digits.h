// Reads a number of version 2: its digits, none for 0, and a comma. A packet has about thirty.
#pragma once

#include "core/reader.h"

typedef struct {
    int64_t number; // negative if it is malformed or too large
    size_t length;  // with the comma
} Digits;

Digits digits_opening(Bytes text) __attribute__((noinline, pure));

// Most numbers have one digit, or none.
static inline int64_t read_digits(Reader *reader) {
    Bytes rest = {reader->bytes.data + reader->position, reader_left(reader)};
    if (__builtin_expect(reader->position + 1 < reader->bytes.length, 1)) {
        if (rest.data[0] == ',') {
            reader->position++;
            return 0;
        }
        if (rest.data[1] == ',' && rest.data[0] - (unsigned)'0' <= 9) {
            reader->position += 2;
            return rest.data[0] - '0';
        }
    }
    Digits digits = digits_opening(rest);
    reader->position += digits.length;
    return digits.number;
}
