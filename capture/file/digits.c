#include "capture/file/digits.h"

#define EACH_BYTE (UINT64_MAX / 255)

enum { MOST_DIGITS = 19 };

// `number` is that of the first `count` digits.
static Digits one_by_one(Bytes text, uint64_t number, size_t count) {
    for (; count < text.length && count <= MOST_DIGITS; count++) {
        if (text.data[count] == ',')
            return (Digits){(int64_t)number, count + 1};
        unsigned digit = text.data[count] - (unsigned)'0';
        if (digit > 9)
            break;
        number = number * 10 + digit;
    }
    return (Digits){-1, text.length};
}

// Eight digits' values, the first in the lowest byte. Each step joins neighbours: digits, then pairs, then fours.
static uint64_t join(uint64_t digits) {
    digits = digits * (1 + (10 << 8)) >> 8;
    digits = (digits & 0x00FF00FF00FF00FF) * (1 + (100 << 16)) >> 16;
    return (digits & 0x0000FFFF0000FFFF) * (1 + (UINT64_C(10000) << 32)) >> 32;
}

// Times are in nanoseconds, so the first eight digits are taken at once.
Digits digits_opening(Bytes text) {
    uint64_t eight;
    if (text.length < sizeof eight)
        return one_by_one(text, 0, 0);
    memcpy(&eight, text.data, sizeof eight);
    eight = (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap64(eight) : eight) ^ EACH_BYTE * '0';
    uint64_t above_nine = ((eight + EACH_BYTE * (0x7F - 9)) | eight) & EACH_BYTE * 0x80;
    if (!above_nine)
        return one_by_one(text, join(eight), sizeof eight);
    size_t count = (size_t)__builtin_ctzll(above_nine) / 8;
    if (!count || text.data[count] != ',')
        return one_by_one(text, 0, 0);
    return (Digits){(int64_t)join(eight << (64 - 8 * count)), count + 1};
}
