"""Swapped wires, a wrong baud rate and a wrong parity, as a simulated UART garbles them."""

import random

import pytest

from support import alarms, findings, jsonl, rtu
from traffic import sound_traffic
from wire import Wire, byte_log, hex_log, receive, ticking

SETUP = {"line-settings", "swapped-wires"}


def overheard(sent, heard, seed=1, inverted=False, coarse=False, command="read"):
    wire = sound_traffic(Wire(*sent), random.Random(seed), 40, stations=(1, 2, 5), functions=(3, 3, 4, 6))
    rows = receive(wire, *heard, inverted)
    char = Wire(*heard).char
    log = hex_log(ticking(0.016)([(start + char, byte) for start, byte, _ in rows], char)) if coarse else byte_log(rows)
    return jsonl(command, "-", "-b", heard[0], "-l", heard[1], stdin=log, status=None)


def diagnosis(records):
    return next(finding for finding in findings(records) if finding["id"] in SETUP)


@pytest.mark.parametrize("coarse", [False, True])
@pytest.mark.parametrize("line", [(9600, "8N1"), (19200, "8E1"), (115200, "8N1")])
def test_swapped_wires(line, coarse):
    assert diagnosis(overheard(line, line, inverted=True, coarse=coarse))["id"] == "swapped-wires"


def test_swapped_wires_that_only_the_values_show_leave_another_rate_open():
    line = (19200, "8E1")
    cause = next(row for row in overheard(line, line, inverted=True, coarse=True, command="check")
                 if row["type"] == "cause")
    assert cause["id"] == "swapped-wires" and cause["alternatives"] == ["line-settings"] and "-b auto" in cause["cure"]


@pytest.mark.parametrize("sent, heard", [(9600, 19200), (9600, 38400), (4800, 9600), (19200, 9600),
                                         (57600, 115200), (19200, 115200), (38400, 57600), (38400, 19200)])
def test_the_right_baud_rate_is_named(sent, heard):
    assert f"most likely {sent} baud" in diagnosis(overheard((sent, "8N1"), (heard, "8N1")))["text"]


@pytest.mark.parametrize("sent, heard, cure", [("8E1", "8O1", "8E1"), ("8O1", "8E1", "8O1"), ("8E1", "8N1", "8E1"),
                                               ("8O1", "8N1", "8O1"), ("8N2", "8E1", "8N2"), ("8N1", "8E1", "8N1")])
def test_the_right_parity_is_named(sent, heard, cure):
    finding = diagnosis(overheard((9600, sent), (9600, heard)))
    assert finding["id"] == "line-settings" and f"-l {cure}" in finding["text"]


@pytest.mark.parametrize("sent, heard, cure", [((19200, "8E1"), (9600, "8E1"), "-b 19200"),
                                               ((19200, "8N1"), (19200, "8E1"), "-l 8N1")])
def test_with_coarse_times_a_rate_is_told_from_a_parity_by_the_length_of_the_requests(sent, heard, cure):
    cures = []
    for seed in range(1, 21):
        rng, wire = random.Random(seed), Wire(*sent)
        request = rtu(f"{rng.randint(1, 30):02x} 03 {rng.randrange(200):04x} 000A")
        for _ in range(40):
            words = "".join(f"{rng.choice((0, 0, 0xFFFF, rng.randrange(2000))):04x}" for _ in range(10))
            wire.ask(120, request).answer(50, rtu(request[:2].hex() + "14" + words))
        char = Wire(*heard).char
        log = hex_log(ticking(0.016)([(start + char, byte) for start, byte, _ in receive(wire, *heard)], char))
        lines = jsonl("check", "-", "-b", heard[0], "-l", heard[1], stdin=log, status=1)
        cures += [line["cure"] for line in lines if line["type"] == "cause" and line["confidence"] != "possible"]
    assert len(cures) >= 10 and all(text.startswith(f"listen with {cure}") for text in cures)


def test_a_much_faster_bus_is_known_to_be_faster():
    assert "faster bus" in diagnosis(overheard((38400, "8N1"), (9600, "8N1")))["text"]


def test_the_verdict_gives_the_cause_and_not_its_symptoms():
    lines = overheard((9600, "8N1"), (19200, "8N1"), command="check")
    assert [line["id"] for line in lines if line["type"] == "problem"] == ["line-settings"]


@pytest.mark.parametrize("garbage", [
    lambda rng: rng.randbytes(20),
    lambda rng: b"$GPGLL,4916.45,N,12311.12,W,225444,A*%02X\r\n" % rng.randrange(256),
    lambda rng: rng.choice((b"\0", b"\xff", b"\xfe")),
    lambda rng: bytes([1, 3, 4, 0, rng.randrange(9), 0, rng.randrange(200)]) + rng.randbytes(2),
], ids=["noise", "another protocol", "a floating line", "a wrong checksum on every frame"])
def test_other_garbage_is_not_blamed_on_the_set_up(garbage):
    rng, wire = random.Random(2), Wire()
    for _ in range(300):
        wire.junk(rng.choice((5, 60)), garbage(rng))
    for adapter in ("exact", "timer-16ms"):
        found = alarms(jsonl("read", "-", stdin=wire.seen_by(adapter)))
        assert found and not found & SETUP


@pytest.mark.parametrize("heard", [9600, 19200])
def test_bytes_that_come_in_ones_and_twos_are_no_swapped_frames(heard):
    """A far faster bus leaves a byte or two of each frame, and one poll makes the same few again and again."""
    upside_down = [byte for record in overheard((heard, "8N1"), (heard, "8N1"), inverted=True, coarse=True)
                   for byte in bytes.fromhex(record["hex"])]
    log = hex_log((0.1 + at * 0.04, bytes(upside_down[at:at + 2])) for at in range(0, len(upside_down), 2))
    assert "swapped-wires" not in {line.get("id") for line in jsonl("check", "-", "-b", heard, stdin=log, status=1)}
