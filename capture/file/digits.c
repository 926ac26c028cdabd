#include "capture/file/digits.h"

#define EACH_BYTE (UINT64_MAX / 255)

enum { MOST_DIGITS = 19, EIGHT = sizeof(uint64_t) };

APART static Digits one_by_one(Bytes text, size_t at) {
    bool negative = bytes_at(text, at) == '-';
    uint64_t number = 0;
    at += negative;
    for (size_t last = at + MOST_DIGITS; at < text.length && at <= last; at++) {
        if (text.data[at] == ',' && number <= INT64_MAX && (number || !negative))
            return (Digits){negative ? -(int64_t)number : (int64_t)number, at + 1};
        unsigned digit = text.data[at] - (unsigned)'0';
        if (digit > 9)
            break;
        number = number * 10 + digit;
    }
    return (Digits){NO_NUMBER, text.length};
}

// Eight bytes less '0' each, the first in the lowest.
static uint64_t values_at(const uint8_t *text) {
    uint64_t eight;
    memcpy(&eight, text, sizeof eight);
    return (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap64(eight) : eight) ^ EACH_BYTE * '0';
}

// The top bit of each byte that is no digit.
static uint64_t above_nine(uint64_t values) {
    return ((values + EACH_BYTE * (0x7F - 9)) | values) & EACH_BYTE * 0x80;
}

// Each step joins neighbours: digits, then pairs, then fours.
static int64_t join(uint64_t digits) {
    digits = digits * (1 + (10 << 8)) >> 8;
    digits = (digits & 0x00FF00FF00FF00FF) * (1 + (100 << 16)) >> 16;
    return (int64_t)((digits & 0x0000FFFF0000FFFF) * (1 + (UINT64_C(10000) << 32)) >> 32);
}

// Times are in nanoseconds, so digits are taken eight at once.
Digits digits_at(Bytes text, size_t at) {
    static const int64_t TENS[EIGHT] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000};
    if (text.length - at < 2 * EIGHT)
        return one_by_one(text, at);
    size_t last = at;
    int64_t leading = 0;
    uint64_t values = values_at(text.data + at), others = above_nine(values);
    if (!others) {
        leading = join(values);
        last += EIGHT;
        if (text.data[last] == ',')
            return (Digits){leading, last + 1};
        values = values_at(text.data + last);
        others = above_nine(values);
    }
    size_t count = others ? (size_t)__builtin_ctzll(others) / 8 : 0;
    if (!count || text.data[last + count] != ',')
        return one_by_one(text, at);
    return (Digits){leading * TENS[count] + join(values << (64 - 8 * count)), last + count + 1};
}
