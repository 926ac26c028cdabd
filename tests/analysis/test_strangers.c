#include <stdio.h>

#include "analysis/strangers/strangers.h"
#include "core/hash.h"
#include "core/text.h"
#include "dissectors/modbus/crc16.h"
#include "tests/support/unit.h"

static void hear_on(Strangers *strangers, Line line, Bytes bytes, const uint8_t *errors) {
    Piece piece = {bytes.length, 0, LATE_UNTIMED};
    Frame frame = {FRAME_NOISE, bytes, errors, &piece, 1, line};
    strangers_add(strangers, &frame);
}

static void hear(Strangers *strangers, Bytes bytes) {
    hear_on(strangers, DEFAULT_LINE, bytes, NULL);
}

static StrangerView finish(Strangers *strangers) {
    StrangerView view = strangers_view(strangers);
    strangers_free(strangers);
    return view;
}

// The bytes, in reads of at most `size`.
static StrangerView view_in_reads(Bytes bytes, size_t size) {
    Strangers *strangers = strangers_new();
    for (size_t at = 0; at < bytes.length; at += size)
        hear(strangers, bytes_slice(bytes, at, size));
    return finish(strangers);
}

static void assert_named(Bytes bytes, const char *name) {
    for (size_t size = 1; size <= bytes.length; size++) {
        StrangerView view = view_in_reads(bytes, size);
        assert_non_null(view.name);
        assert_string_equal(view.name, name);
        assert_true(view.checksum_fits);
    }
}

static void assert_says(StrangerView view, const char *words) {
    if (!strstr(view.description, words))
        fail_msg("\"%s\" lacks \"%s\"", view.description, words);
}

static void assert_unproved(StrangerView view) {
    if (view.name || view.text || view.checksum_fits)
        fail_msg("%s", view.description);
}

static uint8_t next_random(uint64_t *seed) {
    *seed = hash_add(*seed, 1);
    return (uint8_t)(*seed >> 40);
}

TEST(protocols_are_named_however_the_adapter_cuts_them) {
    assert_named(BYTES(0x55, 0xFF, 0x00, 0x10, 0x05, 0x00, 0x00, 0x8C), "BACnet MS/TP");
    assert_named(BYTES(0xFE, 0xFE, 0x68, 0x29, 0x25, 0x07, 0x07, 0x21, 0x20, 0x68, 0x11, 0x04, 0x33, 0x33, 0x33, 0x33,
                       0x4E, 0x16),
                 "DL/T 645");
    assert_named(BYTES(0xDC, 0x02, 0x02, 0x10, 0x09, 0x02, 0x49, 0x54, 0x16), "Profibus DP");
    assert_named(BYTES(0x68, 0x05, 0x05, 0x68, 0x08, 0x02, 0x7D, 0x01, 0x00, 0x88, 0x16, 0xE5), "Profibus DP");
    assert_named(BYTES(0x10, 0x7B, 0xFE, 0x79, 0x16, 0x68, 0x04, 0x04, 0x68, 0x08, 0x01, 0x72, 0x00, 0x7B, 0x16),
                 "M-Bus");
    assert_named(BYTES(0x10, 0x49, 0x01, 0x4A, 0x16, 0x10, 0x0B, 0x01, 0x0C, 0x16), "IEC 60870-5-101");
    assert_named(text_bytes("$GPGLL,4916.45,N,12311.12,W,225444,A*31\r\n"), "NMEA 0183");
}

TEST(an_mstp_header_vouches_only_for_data_that_checks) {
    uint8_t stream[36] = {0x55, 0xFF, 0x06, 0x10, 0x05, 0x00, 0x03, 0x9C, 0x01, 0x22, 0x30, 0x10, 0xBD};
    for (size_t i = 13; i < sizeof stream; i++)
        stream[i] = (uint8_t)(37 * i);
    assert_non_null(view_in_reads((Bytes){stream, sizeof stream}, 8).name);
    stream[9]++;
    assert_unproved(view_in_reads((Bytes){stream, sizeof stream}, 8));
}

TEST(a_shape_whose_checksum_fails_names_nothing) {
    assert_unproved(view_in_reads(BYTES(0x55, 0xFF, 0x00, 0x10, 0x05, 0x00, 0x00, 0x8D), 8));
    assert_unproved(view_in_reads(BYTES(0x10, 0x49, 0x01, 0x4B, 0x16), 8));
    assert_null(view_in_reads(text_bytes("$GPGLL,4916.45,N,12311.12,W,225444,A*32\r\n"), 64).name);
}

TEST(a_frame_that_two_protocols_share_names_neither) {
    StrangerView view = view_in_reads(BYTES(0x10, 0x5B, 0x01, 0x5C, 0x16), 8);
    assert_null(view.name);
    assert_true(view.checksum_fits);
    assert_says(view, "M-Bus and IEC 60870-5-101");
}

static StrangerView view_of_levels(uint32_t baud, uint8_t errors_of_levels) {
    Strangers *strangers = strangers_new();
    uint8_t packet[66] = {0, 0, 255, 128}, errors[sizeof packet];
    memset(errors, errors_of_levels, sizeof errors);
    errors[0] = UART_BREAK;
    for (int i = 0; i < 3; i++)
        hear_on(strangers, (Line){baud, 8, 'N', 2}, (Bytes){packet, sizeof packet}, errors);
    return finish(strangers);
}

TEST(dmx_needs_its_rate_and_sound_levels_after_the_break) {
    assert_says(view_of_levels(250000, 0), "DMX512");
    assert_unproved(view_of_levels(115200, 0));
    assert_unproved(view_of_levels(250000, UART_FRAMING));
}

TEST(delimiters_and_a_sum_are_found) {
    Strangers *strangers = strangers_new();
    uint64_t seed = 1;
    for (int i = 0; i < 12; i++) {
        uint8_t a = next_random(&seed), b = next_random(&seed), c = next_random(&seed);
        hear(strangers, BYTES(0x10, 0x02, a, b, c, (uint8_t)(a + b + c), 0x10, 0x03));
    }
    StrangerView view = finish(strangers);
    assert_true(view.checksum_fits && view.structured && !view.text && !view.name);
    assert_int_equal(view.bursts, 12);
    assert_string_equal(view.description,
                        "The traffic is binary; its bursts start with 10 02 and end in 10 03. In 12 of "
                        "12 different bursts, an 8-bit sum fits 2 bytes before the end, counted from "
                        "byte 3.");
}

// The values for 123456789 are those of the catalogue of CRCs. One message alone would prove nothing.
TEST(each_crc_is_the_one_of_its_name) {
    static const struct {
        const char *name;
        uint16_t of_123456789, of_12345678;
    } CRCS[] = {{"MODBUS", 0x4B37, 0x37DD},      {"ARC", 0xBB3D, 0x3C9D},    {"XMODEM", 0x31C3, 0x9015},
                {"CCITT-FALSE", 0x29B1, 0xA12B}, {"KERMIT", 0x2189, 0x8B19}, {"X-25", 0x906E, 0x086A},
                {"MCRF4XX", 0x6F91, 0xF795}};
    for (size_t i = 0; i < COUNT(CRCS); i++) {
        Strangers *strangers = strangers_new();
        char line[32];
        snprintf(line, sizeof line, "#123456789%04X\r#12345678%04X\r", CRCS[i].of_123456789, CRCS[i].of_12345678);
        hear(strangers, text_bytes(line));
        assert_says(finish(strangers), CRCS[i].name);
    }
}

TEST(text_is_checked_line_by_line) {
    char lines[256] = "";
    for (unsigned i = 0; i < 8; i++)
        snprintf(lines + strlen(lines), 16, "@%02X%02X%02X\r\n", i, 37 * i % 256, -(i + 37 * i) % 256);
    StrangerView view = view_in_reads(text_bytes(lines), 7);
    assert_true(view.text && view.checksum_fits && view.structured);
    assert_says(view, "lines end in 0D 0A");
    assert_says(view, "(LRC) in hex digits, of the bytes that the digits spell,");
}

TEST(a_few_printable_bytes_are_no_text_however_often_they_come) {
    Strangers *strangers = strangers_new();
    for (int i = 0; i < 100; i++)
        hear(strangers, text_bytes("f`x~"));
    StrangerView view = finish(strangers);
    assert_unproved(view);
    assert_true(view.structured);
}

TEST(a_long_burst_counts_once) {
    static const uint8_t ZEROS[1100];
    assert_int_equal(view_in_reads((Bytes){ZEROS, sizeof ZEROS}, 256).bursts, 1);
}

TEST(random_bytes_prove_nothing) {
    for (uint64_t run = 0; run < 200; run++) {
        Strangers *strangers = strangers_new();
        uint64_t seed = run;
        for (uint64_t burst = 0; burst <= run % 40; burst++) {
            uint8_t bytes[20];
            for (size_t i = 0; i < sizeof bytes; i++)
                bytes[i] = next_random(&seed);
            hear(strangers, (Bytes){bytes, 1 + next_random(&seed) % sizeof bytes});
        }
        StrangerView view = finish(strangers);
        assert_unproved(view);
        assert_false(view.structured);
    }
}

static bool level_at(Bytes frame, double time, bool swapped) {
    size_t byte = (size_t)time / 10, bit = (size_t)time % 10;
    return (byte >= frame.length || bit == 9 || (bit > 0 && frame.data[byte] >> (bit - 1) & 1)) != swapped;
}

// What a UART without error marks makes of a frame, when its own bit lasts `bit` of the sender's.
static void mishear(Strangers *strangers, uint8_t *frame, size_t length, double bit, bool swapped) {
    uint16_t crc = crc16((Bytes){frame, length});
    frame[length] = (uint8_t)crc;
    frame[length + 1] = (uint8_t)(crc >> 8);
    Bytes sent = {frame, length + 2};
    uint8_t heard[255];
    size_t count = 0;
    for (size_t edge = 0; edge < 10 * sent.length && count < sizeof heard; edge++) {
        double start = (double)edge;
        if (level_at(sent, start, swapped) || !(edge ? level_at(sent, start - 1, swapped) : !swapped))
            continue;
        unsigned byte = 0;
        for (unsigned i = 0; i < 8; i++)
            byte |= (unsigned)level_at(sent, start + (i + 1.5) * bit, swapped) << i;
        heard[count++] = (uint8_t)byte;
        edge = (size_t)(start + 9.5 * bit);
    }
    hear(strangers, (Bytes){heard, count});
}

TEST(modbus_at_a_wrong_rate_or_with_swapped_wires_proves_nothing) {
    static const double BITS[] = {1, 1 / 12.0, 0.125, 0.25, 1 / 3.0, 0.5, 2 / 3.0, 1.5, 2, 3, 4, 8};
    for (uint64_t run = 0; run < 50 * COUNT(BITS); run++) {
        Strangers *strangers = strangers_new();
        uint64_t seed = run;
        double bit = BITS[run % COUNT(BITS)];
        uint8_t station = next_random(&seed) % 32 + 1, address = next_random(&seed), level = next_random(&seed);
        for (uint64_t poll = 0; poll <= run % 23; poll++) {
            uint8_t to = (uint8_t)(station + poll % 3), value = (uint8_t)(level + next_random(&seed) % 8);
            mishear(strangers, (uint8_t[8]){to, 3, 0, address, 0, 1}, 6, bit, bit == 1);
            mishear(strangers, (uint8_t[7]){to, 3, 2, 1, value}, 5, bit, bit == 1);
        }
        assert_unproved(finish(strangers));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(protocols_are_named_however_the_adapter_cuts_them),
        cmocka_unit_test(an_mstp_header_vouches_only_for_data_that_checks),
        cmocka_unit_test(a_shape_whose_checksum_fails_names_nothing),
        cmocka_unit_test(a_frame_that_two_protocols_share_names_neither),
        cmocka_unit_test(dmx_needs_its_rate_and_sound_levels_after_the_break),
        cmocka_unit_test(delimiters_and_a_sum_are_found),
        cmocka_unit_test(each_crc_is_the_one_of_its_name),
        cmocka_unit_test(text_is_checked_line_by_line),
        cmocka_unit_test(a_few_printable_bytes_are_no_text_however_often_they_come),
        cmocka_unit_test(a_long_burst_counts_once),
        cmocka_unit_test(random_bytes_prove_nothing),
        cmocka_unit_test(modbus_at_a_wrong_rate_or_with_swapped_wires_proves_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
