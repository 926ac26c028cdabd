// A packet must read the same whether or not its refrain has come before.
#include <stdio.h>
#include <stdlib.h>

#include "capture/file/layout.h"
#include "capture/file/packet.h"
#include "dissectors/protocols.h"
#include "tests/support/unit.h"

static Buffer packet;

// Of a one-byte reply from station 3.
static PacketKind decode(PacketDecoder *decoder, int64_t n, int silence, const char *rest, Unpacked *out) {
    char text[1024];
    int length = snprintf(text, sizeof text, "T485/2|s%d,,,|r%lld,5,,2,1,3,,,,,|p,7,,%s", silence, (long long)n, rest);
    packet.length = 0;
    put_u16(&packet, TAG_TEXT);
    put_u16(&packet, (uint16_t)length);
    put_text(&packet, text);
    put_bytes(&packet, "\0\0\0\0\3", 5);
    return packet_decode(decoder, buffer_bytes(&packet), 0, all_protocols(), out);
}

static PacketDecoder *decoder_new(void) {
    return allocate(1, sizeof(PacketDecoder));
}

static void decoder_free(PacketDecoder *decoder) {
    packet_decoder_free(decoder);
    free(decoder);
}

TEST(the_request_and_its_time_follow_each_record) {
    PacketDecoder *decoder = decoder_new();
    Unpacked out;
    for (int n = 10; n < 13; n++) {
        assert_int_equal(decode(decoder, n, 100 * n, "|l9600,8,69,1,|q-2,32,3,1,7,1,,,-1,", &out), PACKET_OURS);
        assert_int_equal(out.stored.asked.n, n - 2);
        assert_int_equal(out.stored.asked.delay.best, 100 * n);
        assert_int_equal(decode(decoder, n, 100 * n, "|l9600,8,69,1,|q-2,,55,,,3,1,7,1,,,-1,", &out), PACKET_OURS);
        assert_int_equal(out.stored.asked.delay.best, 55);
        assert_int_equal(decode(decoder, n, 100 * n, "|l9600,8,69,1,", &out), PACKET_OURS);
        assert_int_equal(out.stored.asked.n, 0);
    }
    assert_int_equal(decode(decoder, 1, 1, "|l9600,8,69,1,|q-2,32,3,1,7,1,,,-1,", &out), PACKET_DAMAGED);
    decoder_free(decoder);
}

TEST(more_polls_than_are_kept_each_keep_their_own_fields) {
    PacketDecoder *decoder = decoder_new();
    Unpacked out;
    for (int turn = 0; turn < 8 * KEPT_REFRAINS; turn++) {
        int poll = 1 + turn / 2 % (2 * KEPT_REFRAINS);
        char rest[200], device[16];
        snprintf(device, sizeof device, "oven%d", poll);
        snprintf(rest, sizeof rest, "|l%d,8,69,1,|o1,,,ch341,|t%d,|q-1,32,3,1,%d,1,,,-1,|d%s,|k,8,%d,", 9600 + poll,
                 poll, poll, device, poll);
        assert_int_equal(decode(decoder, 9, 1, rest, &out), PACKET_OURS);
        assert_int_equal(out.frame.line.baud, 9600 + poll);
        assert_string_equal(out.frame.observer.driver, "ch341");
        assert_int_equal(out.stored.timeout, poll);
        assert_int_equal(out.stored.asked.head.read.address, poll);
        assert_string_equal(out.stored.device, device);
        assert_int_equal(out.stored.fact_count, 1);
        assert_int_equal(out.stored.facts[0].word, poll);
    }
    decoder_free(decoder);
}

TEST(findings_and_remarks_are_read_each_time) {
    PacketDecoder *decoder = decoder_new();
    Unpacked out;
    for (int n = 1; n < 4; n++) {
        assert_int_equal(decode(decoder, n, 1, "|l9600,8,69,1,|fretry,,3,1,,,,again,", &out), PACKET_OURS);
        assert_int_equal(out.stored.finding_count, 1);
        assert_int_equal(decode(decoder, n, 1, "|l9600,8,69,1,|adoor opened,", &out), PACKET_OURS);
        assert_string_equal(out.stored.note, "door opened");
    }
    decoder_free(decoder);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_request_and_its_time_follow_each_record),
        cmocka_unit_test(more_polls_than_are_kept_each_keep_their_own_fields),
        cmocka_unit_test(findings_and_remarks_are_read_each_time),
    };
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    buffer_free(&packet);
    return failed;
}
