// The numbers and texts that a packet's fields are made of: binary in version 1, and text in version 2.
// A value that is malformed or out of its bounds sets the reader's `overrun`.
#pragma once

#include "capture/file/digits.h"
#include "core/buffer.h"

// One call would put `Items` in memory, and make every item choose between the versions anew.
#define IN_LINE static inline __attribute__((always_inline))

typedef struct {
    Reader reader;
    bool is_text;
} Items;

// Written in version 2 only. Each item ends with a comma, and the number 0 is that comma alone.
static inline void put_number_item(Buffer *out, int64_t number) {
    if (number)
        put_integer(out, number);
    put_char(out, ',');
}

// Writes the text and then `end`. In the text, that, a bar, and what is no printable ASCII become %XX.
void put_escaped(Buffer *out, Bytes text, char end);
void put_text_item(Buffer *out, const char *text);
// Gives the length; what does not fit is left off.
size_t unescape(Bytes text, char *to, size_t room);

static inline int64_t within(Items *items, int64_t number, int64_t least, int64_t most) {
    if (__builtin_expect(number >= least && number <= most, 1))
        return number;
    items->reader.overrun = true;
    return 0;
}

IN_LINE int64_t take_signed(Items *items, int64_t least, int64_t most) {
    if (items->is_text)
        return within(items, read_digits(&items->reader), MAX(least, NO_NUMBER + 1), most);
    return within(items, read_signed_varint(&items->reader), least, most);
}

IN_LINE int64_t take_unsigned(Items *items, int64_t most) {
    return within(items, items->is_text ? read_digits(&items->reader) : (int64_t)read_varint(&items->reader), 0, most);
}

// Version 2 gives many numbers as their difference from one that is known, since that repeats and so compresses.
// `base` and the bounds must lie within half the range of the type, or all be positive.
IN_LINE int64_t take_from(Items *items, int64_t base, int64_t least, int64_t most) {
    if (items->is_text)
        return base + take_signed(items, least - base, most - base);
    return least < 0 ? take_signed(items, least, most) : within(items, take_unsigned(items, most), least, most);
}

static inline bool has_more(const Items *items) {
    return reader_left(&items->reader);
}

// A text that is too long is cut. `is_alone` says that it is its field's only item.
void take_text(Items *items, bool is_alone, char *to, size_t size);
