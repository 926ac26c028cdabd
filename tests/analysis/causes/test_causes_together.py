"""Several faults at once are each named, and what one of them leaves over is not taken for another."""

import random

import pytest

from faults import (FAULTS, SEEDS, assert_accounted_for, colliding_twins, drops_out, firm, foreign_talker, gateway,
                    held_late, interference, master_cuts, needs_silence, no_bias, no_termination, of_type, planted,
                    second_master, silent_station, station_cuts, twins_in_turn, verdict, weak_station)
from scenario import with_crc
from simulated_bus import PULSES
from support import jsonl, rtu
from wire import Wire


def floats_low(bus):
    """With no bias, the line reads as a zero after every frame."""
    for _, end in list(bus.run().frames):
        bus.put(end + 0.2 * bus.char, [0], "line")


def chatterer(bus):
    """A stranger so talkative that it falls into most waits for a reply."""
    bus.run()
    for n in range(1, 140):
        bus.put(bus.rng.uniform(0.1, bus.seconds), bus.rng.randbytes(bus.rng.randint(10, 26)), "stranger")


def slow_to_wake(bus):
    bus.master.retries = 2
    bus.stations[0].delay, bus.stations[1].delay = 0.03, 0.04
    bus.stations[1].hears = lambda request, now, rest: rest > 0.06


def gone_among_scattered_misses(bus):
    """As when a master's cuts take parity bits, which no tap sees."""
    bus.master.retries, bus.seconds = 0, 120
    bus.victim.hears = lambda request, now, rest: not 20 < now < 38 and bus.rng.random() > 0.2


IDS = {floats_low: "no-bias", chatterer: "foreign-talker", slow_to_wake: "station-needs-silence",
       gone_among_scattered_misses: "station-drops-out", **{fault: key[0] for fault, key in FAULTS.items()}}


@pytest.mark.parametrize("faults", [
    (silent_station, no_bias), (weak_station, master_cuts), (drops_out, no_termination), (no_termination, station_cuts),
    (twins_in_turn, foreign_talker), (gateway, weak_station), (gateway, interference),
    (silent_station, floats_low), (drops_out, floats_low), (needs_silence, floats_low), (second_master, floats_low),
    (no_termination, floats_low), (silent_station, chatterer), (held_late, slow_to_wake),
    (interference, foreign_talker), (master_cuts, gone_among_scattered_misses),
], ids=lambda faults: "+".join(fault.__name__ for fault in faults))
@pytest.mark.parametrize("adapter", ["exact", "timer-16ms"])
def test_several_faults_are_each_named(faults, adapter):
    for seed in SEEDS:
        lines = verdict(planted(seed, *faults), adapter)
        assert {cause["id"] for cause in firm(lines)} == {IDS[fault] for fault in faults if fault in IDS}, seed
        assert_accounted_for(lines)


def ringing_tail(bus):
    """The victim cuts its last byte, and the undriven line then adds a pulse or two."""
    def spoil(reply, now):
        pulses = bytes(bus.rng.choices(PULSES, k=bus.rng.choice((0, 0, 2))))
        return reply if bus.rng.random() < 0.3 else reply[:-1 - len(pulses) // 2] + pulses
    bus.victim.spoil = spoil


def rarely_two_short(bus):
    bus.stations[3].spoil = lambda reply, now: reply[:-2] if bus.rng.random() < 0.1 else reply


@pytest.mark.parametrize("faults, innocent", [
    ((ringing_tail,), {"station-clock", "weak-station"}),
    ((colliding_twins, rarely_two_short), {"driver-released-early"}),
], ids=["what a cut leaves", "short replies among collisions"])
def test_what_one_fault_leaves_over_is_not_taken_for_another(faults, innocent):
    for seed in range(1, 7):
        lines = verdict(planted(seed, *faults), "timer-16ms")
        assert of_type(lines, "cause") and not {cause["id"] for cause in firm(lines)} & innocent, seed


REQUEST, REPLY = rtu("05 03 0000 0001"), rtu("05 03 02 0007")


def test_a_second_reply_is_no_late_answer_to_a_damaged_try():
    wire = Wire(9600).ask(100, REQUEST).answer(9, REPLY)
    for _ in range(4):
        wire.junk(100, REQUEST[:-1] + b"\xFF").ask(900, REQUEST).answer(9, REPLY).answer(60, REPLY)
    lines = jsonl("check", "-", *wire.flags, stdin=wire.exact(), status=1)
    assert {problem["id"] for problem in of_type(lines, "problem")} == {"crc", "unexpected-response"}
    assert {cause["id"] for cause in firm(lines)} == {"driver-released-early", "duplicate-address"}


def test_a_wait_that_a_late_reply_cuts_short_is_no_timeout():
    slow, quick = ((rtu(f"{station} 03 0000 0001"), rtu(f"{station} 03 02 0007")) for station in ("05", "09"))
    wire = Wire(19200).ask(100, slow[0]).answer(190, slow[1])
    for _ in range(12):
        wire.ask(100, slow[0]).ask(200, quick[0]).answer(40, slow[1]).ask(5, rtu("0B 03 0000 0001"))
        wire.answer(5, rtu("0B 03 02 0007")).answer(10, quick[1])
    wire.ask(100, quick[0])
    lines = jsonl("check", "-", *wire.flags, stdin=wire.exact(), status=1)
    assert [(cause["id"], cause["stations"]) for cause in firm(lines)] == [("timeout-too-short", [5])]


def test_a_shower_that_passes_the_crc_by_chance_is_no_station():
    shower = with_crc(b"\xFF\xFD" + bytes(random.Random(1).choices(PULSES[:4], k=20)))
    wire = Wire(9600).ask(100, REQUEST).answer(9, REPLY).junk(50, shower).ask(50, REQUEST).answer(9, REPLY)
    lines = jsonl("check", "-", *wire.flags, stdin=wire.exact(), status=None)
    assert [station["station"] for station in of_type(lines, "station")] == [5]


@pytest.mark.parametrize("collisions, wild, blamed", [(40, 1, False), (40, 3, True), (0, 1, True)])
def test_a_collision_that_passes_the_crc_by_chance_is_no_fault_of_the_master(collisions, wild, blamed):
    rng, wire = random.Random(1), Wire()
    for cycle in range(45):
        wire.ask(300, rtu("01 03 0000 0002")).answer(8, rtu("01 03 04 0001 0002")).ask(20, rtu("09 03 0000 0002"))
        if cycle < collisions:
            wire.junk(8, b"\x09" + rng.randbytes(rng.randint(8, 11)))
        elif cycle < collisions + wild:
            wire.junk(8, rtu("09 01 0939 53FE"))
        else:
            wire.answer(8, rtu("09 03 04 0001 0002"))
    causes = of_type(jsonl("check", "-", *wire.flags, stdin=wire.exact(), status=1), "cause")
    assert ("too-many-registers" in [cause["id"] for cause in causes]) == blamed
    assert sum(cause["explains"].get("too-many-registers", 0) for cause in causes) == wild
