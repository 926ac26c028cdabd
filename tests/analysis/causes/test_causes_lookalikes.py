"""Traffic that looks like one fault, and is another or none: writes, vendors' functions, and chance checksums."""

import random

import pytest

from faults import firm, of_type
from support import jsonl, rtu
from wire import Wire

READ, VALUE = rtu("05 03 0000 0001"), rtu("05 03 02 0007")
OTHER_READ, OTHER_VALUE = rtu("09 03 0000 0001"), rtu("09 03 02 0007")
WRITE = rtu("05 06 0010 0123")
VENDORS, VENDORS_REPLY = rtu("05 41 37"), rtu("05 41 37 11 22 33 44")


def check(wire, adapter="exact"):
    return jsonl("check", "-", *wire.flags, stdin=wire.seen_by(adapter), status=None)


def named(lines):
    return [(cause["id"], cause["stations"]) for cause in firm(lines)]


@pytest.mark.parametrize("request_, reply", [(WRITE, WRITE), (VENDORS, VENDORS_REPLY)], ids=["write", "vendor's"])
def test_a_late_reply_that_passes_for_a_request_is_no_second_master(request_, reply):
    rng, wire = random.Random(1), Wire(19200).ask(100, READ).answer(190, VALUE)
    for _ in range(20):
        wire.ask(400, OTHER_READ).answer(50, OTHER_VALUE).ask(5, request_).ask(200, OTHER_READ)
        wire.answer(rng.uniform(4, 30), reply).answer(20, OTHER_VALUE)
    assert named(check(wire)) == [("timeout-too-short", [5])]


def test_a_reply_that_falls_in_the_masters_rest_does_not_lengthen_its_timeout():
    rng, wire = random.Random(1), Wire(19200)
    for _ in range(40):
        wire.ask(700, OTHER_READ).answer(9, OTHER_VALUE).ask(5, READ)
        if rng.random() < 0.5:
            wire.answer(230, VALUE)
        else:
            wire.ask(150, rtu("0B 03 0000 0001")).answer(9, rtu("0B 03 02 0007")).answer(55, VALUE)
    assert named(check(wire)) == [("timeout-too-short", [5])]


def test_one_late_reply_of_a_quick_station_proves_no_short_timeout():
    wire = Wire(19200)
    for _ in range(8):
        wire.ask(100, READ).answer(9, VALUE).ask(50, OTHER_READ).answer(9, OTHER_VALUE)
        wire.ask(100, READ).ask(300, READ).answer(9, VALUE)
    wire.ask(100, READ).ask(300, OTHER_READ).answer(9, OTHER_VALUE).answer(40, VALUE)
    lines = check(wire.ask(100, READ).answer(9, VALUE))
    assert of_type(lines, "cause") and ("timeout-too-short", [5]) not in named(lines)


def test_a_twins_reply_to_a_write_is_no_missed_request():
    wire = Wire(19200)
    for _ in range(20):
        wire.ask(200, READ).answer(5, VALUE).answer(60, VALUE).ask(200, WRITE).answer(5, WRITE).answer(60, WRITE)
    assert named(check(wire)) == [("duplicate-address", [5])]


def test_the_retries_of_a_vendors_request_do_not_bring_a_station_to_life():
    wire = Wire(19200)
    for _ in range(20):
        wire.ask(205, OTHER_READ).answer(9, OTHER_VALUE).ask(5, VENDORS).ask(205, VENDORS).ask(205, READ).ask(205, READ)
    assert named(check(wire)) == [("silent-station", [5])]


def test_a_vendors_request_that_is_cut_is_no_other_protocol():
    wire = Wire(19200)
    for _ in range(20):
        for request in (READ, OTHER_READ, rtu("05 41 37 01 02 03 04"), rtu("09 42 10 20 30 40 50")):
            wire.junk(300, request[:-1])
    assert named(check(wire)) == [("driver-released-early", [])]


def test_a_vendors_reply_between_strays_is_sound():
    wire = Wire(19200)
    for _ in range(30):
        for request, reply in ((READ, VALUE), (rtu("04 03 0000 0001"), rtu("04 03 02 0007")),
                               (rtu("04 42 37"), rtu("04 42 37 11 22 33 44"))):
            wire.ask(60, request).junk(0.1, b"\0").answer(3, reply).junk(0.1, b"\0")
    lines = check(wire, "timer-16ms")
    assert named(lines) == [("no-bias", [])] and lines[-1]["damaged"] == 0


def test_a_vendors_request_is_sound_though_damage_follows_it_at_once():
    wire = Wire(19200).ask(100, READ).answer(9, VALUE)
    for _ in range(10):
        wire.ask(200, VENDORS).junk(2, b"\xD3\x6B" + VENDORS_REPLY[3:])
    assert check(wire, "timer-16ms")[-1]["good"] >= 12


def test_a_last_byte_that_reads_as_zero_is_a_cut_and_no_wrong_checksum():
    wire = Wire(19200)
    for _ in range(15):
        wire.junk(300, READ[:-1] + b"\0").junk(300, OTHER_READ[:-1] + b"\0")
    assert named(check(wire)) == [("driver-released-early", [])]


def test_a_damaged_read_from_address_0_is_no_modbus_tcp():
    request = rtu("02 04 0000 0002")
    wire = Wire(9600)
    for n in range(9):
        wire.ask(200, request).answer(9, rtu("02 04 04 0001 0002"))
        if n == 4:
            wire.junk(200, request[:-2] + b"\x5A\x03")
    assert "wrong-framing" not in [cause["id"] for cause in of_type(check(wire), "cause")]


def test_two_pieces_like_modbus_tcp_are_chance_among_hundreds_of_damaged_frames():
    wire = Wire(19200).ask(100, READ).answer(3, VALUE)
    for n in range(200):
        wire.ask(100, READ).junk(3, b"\xC1" + VALUE[2:]).ask(100, OTHER_READ).answer(30, OTHER_VALUE)
        if n % 100 == 0:
            wire.junk(100, bytes.fromhex("41 27 0000 0006 05 03 0000 0001"))
    causes = of_type(check(wire), "cause")
    assert [cause["confidence"] for cause in causes if cause["id"] == "wrong-framing"] == ["possible"]


def roles(wire):
    records = jsonl("read", "-", *wire.flags, stdin=wire.seen_by("exact"))
    return [record.get("role") for record in records if "hex" in record]


GARBLED = bytes.fromhex("3B A6 E6 81 B5 AB 56")


@pytest.mark.parametrize("reply", [b"\x32" + WRITE[2:], GARBLED], ids=["lost start", "collision"])
def test_a_writes_retry_is_not_taken_for_the_reply_that_was_garbled(reply):
    wire = Wire(19200).ask(100, WRITE).answer(9, WRITE).ask(100, WRITE).junk(9, reply)
    wire.ask(30, WRITE).answer(9, WRITE).ask(100, READ).answer(9, VALUE)
    assert roles(wire) == ["request", "response"] * 4


def test_a_writes_retry_is_no_reply_of_a_station_that_was_never_heard_whole():
    wire = Wire(19200).ask(100, READ).junk(9, GARBLED).ask(100, WRITE).junk(9, GARBLED).ask(30, WRITE).junk(9, GARBLED)
    assert roles(wire.ask(100, OTHER_READ).answer(9, OTHER_VALUE)) == ["request", "response"] * 4


def test_other_data_before_a_writes_punctual_reply_is_no_reply():
    wire = Wire(19200).ask(100, WRITE).answer(40, WRITE).ask(100, WRITE).junk(9, GARBLED).answer(28, WRITE)
    assert roles(wire) == ["request", "response", "request", None, "response"]


def test_a_reply_hard_on_a_retry_is_late_and_not_too_quick():
    wire = Wire(9600)
    for _ in range(3):
        wire.ask(100, READ).answer(90, VALUE)
    wire.ask(100, READ).ask(200, READ).answer(1, VALUE).ask(100, READ).answer(90, VALUE)
    lines = check(wire)
    assert "gap-before-frame" in [problem["id"] for problem in of_type(lines, "problem")]
    assert "gap-before-frame" not in [cause["id"] for cause in of_type(lines, "cause")]


def test_a_reply_that_starts_like_a_cut_request_stays_one_reply():
    start = bytes.fromhex("05 03 14 00 00 00")
    reply = rtu(start.hex() + rtu(start.hex())[6:7].hex() + "59" + "17" * 15)
    wire = Wire(19200).ask(100, READ).answer(9, VALUE).ask(100, rtu("05 03 0006 000A"))
    wire.junk(9, reply[:12] + reply[14:]).ask(100, READ).answer(9, VALUE)
    [damaged] = [record for record in jsonl("read", "-", *wire.flags, stdin=wire.exact()) if not record["ok"]]
    assert damaged["role"] == "response"


def test_a_reply_that_the_end_of_the_capture_cuts_is_no_damage():
    short = bytearray(rtu("05 03 06 0001 0002 0003"))
    short[2] ^= 0x10
    wire = Wire(19200).ask(100, READ).answer(9, VALUE).ask(100, rtu("05 03 0006 000B")).junk(9, bytes(short))
    assert not of_type(check(wire), "cause")


def test_a_write_that_passes_for_its_own_reply_does_not_lengthen_the_timeout():
    wire = Wire(19200).ask(100, OTHER_READ).answer(9, OTHER_VALUE).ask(9, WRITE).ask(900, WRITE)
    rng = random.Random(1)
    for _ in range(40):
        wire.ask(200, OTHER_READ).answer(9, OTHER_VALUE).ask(9, READ)
        for station in rng.sample(("0B", "0C", "0D"), 3):
            wire.ask(200, rtu(f"{station} 03 0000 0001")).answer(9, rtu(f"{station} 03 02 0007"))
    assert named(check(wire)) == [("silent-station", [5])]


def test_a_few_frames_that_end_like_a_cut_are_chance_among_hundreds_of_damaged_ones():
    wire = Wire(19200).ask(100, READ).answer(3, VALUE)
    for n in range(400):
        wire.ask(100, READ).junk(3, b"\xC1" + VALUE[2:]).ask(100, OTHER_READ).answer(30, OTHER_VALUE)
        if n % 150 == 0:
            wire.junk(100, OTHER_READ[:-1] + b"\xFF")
    assert named(check(wire)) == [("driver-held-late", [5])]
