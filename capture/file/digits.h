// Reads a number of version 2: a sign if it is negative, its digits, none for 0, and a comma.
#pragma once

#include "core/reader.h"

// What is malformed or too large reads as this.
#define NO_NUMBER INT64_MIN

typedef struct {
    int64_t number;
    size_t end; // after the comma
} Digits;

Digits digits_at(Bytes text, size_t at) __attribute__((noinline, pure));

// Most numbers have one digit, or none.
static inline int64_t read_digits(Reader *reader) {
    const uint8_t *text = reader->bytes.data;
    size_t at = reader->position;
    if (__builtin_expect(at + 1 < reader->bytes.length, 1)) {
        if (text[at] == ',') {
            reader->position = at + 1;
            return 0;
        }
        if (text[at + 1] == ',' && text[at] - (unsigned)'0' <= 9) {
            reader->position = at + 2;
            return text[at] - '0';
        }
    }
    Digits digits = digits_at(reader->bytes, at);
    reader->position = digits.end;
    return digits.number;
}
