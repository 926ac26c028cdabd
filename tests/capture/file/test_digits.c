#include <stdio.h>

#include "capture/file/items.h"
#include "core/text.h"
#include "tests/support/unit.h"

static Items items_of(const char *text) {
    return (Items){{.bytes = text_bytes(text)}, .is_text = true};
}

// Near the end of the text, the digits are read another way.
static const char *const FOLLOWING[] = {"", "7", "|r12,345678,", "|r12,345678,|l9600,8,78,1,"};

TEST(numbers_of_every_length_are_read) {
    static const int64_t PATTERNS[] = {INT64_MAX, 1234567890123456789, 9080706050403020100, 999999999999999999};
    for (size_t p = 0; p < COUNT(PATTERNS); p++) {
        for (int64_t number = PATTERNS[p]; number; number /= 10) {
            for (size_t f = 0; f < COUNT(FOLLOWING); f++) {
                char text[80];
                snprintf(text, sizeof text, ",-%lld,%lld,%s", (long long)number, (long long)number, FOLLOWING[f]);
                Items items = items_of(text);
                assert_true(take_unsigned(&items, INT64_MAX) == 0);
                assert_true(take_signed(&items, INT64_MIN, INT64_MAX) == -number);
                assert_true(take_unsigned(&items, INT64_MAX) == number);
                assert_false(items.reader.overrun);
                assert_int_equal(reader_left(&items.reader), strlen(FOLLOWING[f]));
            }
        }
    }
}

static bool is_refused(const char *text) {
    Items items = items_of(text);
    return take_signed(&items, INT64_MIN, INT64_MAX) == 0 && items.reader.overrun;
}

TEST(any_other_byte_among_the_digits_is_refused) {
    for (size_t at = 0; at < 12; at++) {
        for (int byte = 1; byte <= UINT8_MAX; byte++) {
            char text[] = "123456789012,|r12,345678,|l9600,";
            text[at] = (char)byte;
            bool belongs = (byte >= '0' && byte <= '9') || byte == ',' || (byte == '-' && !at);
            assert_int_equal(is_refused(text), !belongs);
        }
    }
}

TEST(a_number_that_is_too_large_or_lacks_its_comma_is_refused) {
    static const char *const TEXTS[] = {"9223372036854775808,", "18446744073709551617,", "", "1", "12345678", "-"};
    for (size_t i = 0; i < COUNT(TEXTS); i++)
        assert_true(is_refused(TEXTS[i]));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_of_every_length_are_read),
        cmocka_unit_test(any_other_byte_among_the_digits_is_refused),
        cmocka_unit_test(a_number_that_is_too_large_or_lacks_its_comma_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
