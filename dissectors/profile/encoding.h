// How a register's words become its raw number and its value, whatever station they come from.
#pragma once

#include "core/value.h"

enum { MAX_NUMBER_WORDS = 4, MAX_STRING_WORDS = 125 };

// The form of a register without a scale.
extern const Form NO_FORM;

// The bits of a number, from its words as they are on the wire.
static inline uint64_t join_words(const Register *reg, const uint16_t *words) {
    if (reg->words == 1 && !reg->low_byte_first)
        return *words;
    uint64_t bits = 0;
    int32_t count = MIN(reg->words, MAX_NUMBER_WORDS);
    for (int32_t i = 0; i < count; i++) {
        uint64_t word = words[reg->low_word_first ? count - 1 - i : i];
        bits = bits << 16 | (reg->low_byte_first ? (word << 8 | word >> 8) & UINT16_MAX : word);
    }
    return bits;
}

// The raw number of a 16-bit register.
int32_t number_in_word(const Register *reg, uint16_t word);

// These need the value's `reg`, and `form` is what its scale gave.
// Sets `raw`. False if the bits are no number of that type, as in BCD with a digit above 9.
bool value_take_bits(Value *value, uint64_t bits);
// True if `labels` has `raw`, which then only marks a state.
bool value_mark(Value *value, Labels labels, int64_t raw, bool fault);
// The same, with the faults and markers of the form and of the register.
bool value_mark_by(Value *value, const Form *form);
// `valid` is what `value_take_bits` gave.
void value_measure(Value *value, const Form *form, bool valid);

// Without its padding. The code page is unknown, so what is not printable ASCII is given as \xNN.
void put_device_string(Buffer *buffer, Bytes bytes);
