"""Each cause is named, and no other, on the simulated bus, through exact times and through adapters."""

import random
import re
import struct

import pytest

from scenario import with_crc
from simulated_bus import PULSES, Bus, Master
from support import jsonl, rtu, run
from wire import Wire

SEEDS = (1, 2, 3)
ADAPTERS = ("exact", "timer-16ms", "fifo-32")


def verdict(bus, adapter="exact", *args):
    return jsonl("check", "-", "-b", bus.baud, *args, stdin=bus.seen_by(adapter), status=None)


def of_type(lines, kind):
    return [line for line in lines if line["type"] == kind]


def firm(lines):
    return [cause for cause in of_type(lines, "cause") if cause["confidence"] != "possible"]


def no_bias(bus):
    for start, end in list(bus.run().frames):
        if bus.rng.random() < 0.4:
            bus.put(bus.rng.choice((start - 1.3 * bus.char, end + 0.2 * bus.char)), [bus.rng.choice(PULSES)], "line")


def interference(bus):
    bus.spoil_everybody(bus.flip(0.04))
    bus.run()
    for _ in range(150):
        bus.put(bus.rng.uniform(0.1, bus.seconds), [bus.rng.choice(PULSES)], "line")


def showers(bus):
    bus.run()
    for n in range(1, int(bus.seconds / 2.5)):
        for i in range(12):
            bus.put(2.5 * n + i * 3 * bus.char, [bus.rng.choice(PULSES[:4])], "line")


def no_termination(bus):
    bus.spoil_everybody(bus.flip(0.08, after_edge=True))


def foreign_talker(bus):
    bus.run()
    for n in range(1, 60):
        bus.put(bus.rng.uniform(0.1, bus.seconds), b"W: %6.1f kg, stable\r\n" % (n * 1.7), "stranger")


def nobody_answers(bus):
    bus.stations.clear()


def cut(bus, odds, lost):
    def spoil(data, now):
        if bus.rng.random() >= odds:
            return data
        return data[:-1] if lost else data[:-1] + bytes([data[-1] | 0xFF << bus.rng.randrange(4) & 0xFF])
    return spoil


def master_cuts(bus):
    bus.master.spoil = cut(bus, 0.3, lost=False)


def master_loses_its_last_byte(bus):
    bus.master.spoil = cut(bus, 1, lost=True)


def station_cuts(bus):
    bus.victim.spoil = cut(bus, 0.4, lost=True)


def held_late(bus):
    bus.victim.delay = 4 * bus.char
    bus.victim.spoil = lambda reply, now: [None] * (lost := bus.rng.randint(1, 2)) + list(reply[lost:])


def second_master(bus):
    polls = [bus.poll(station.address) for station in bus.stations[:2]]
    bus.masters.append(Master(polls, 0.7, 0, 0.02, 0.43, start=0.3))


def short_timeout(bus):
    bus.master.retries, bus.victim.delay, bus.victim.jitter = 0, 0.9 * bus.master.timeout, 0.6


def scan(bus):
    bus.master.polls = [with_crc(struct.pack(">BBHH", address, 3, 1, 2)) for address in range(1, 248)]
    bus.master.timeout, bus.master.retries = 0.12, 0


def network_frames(bus):
    bus.master.spoil = lambda request, now: struct.pack(">HHH", int(now * 9) % 65536, 0, 6) + request[:-2]


def silent_station(bus):
    bus.stations.remove(bus.victim)


def drops_out(bus):
    bus.victim.hears = lambda request, now, rest: now % 22 < 15


def needs_silence(bus):
    bus.master.retries = 2
    bus.victim.hears = lambda request, now, rest: rest > 0.06


def ignores_a_poll(bus):
    ignored = bus.poll(bus.victim.address)
    bus.master.polls.insert(0, ignored)
    bus.victim.hears = lambda request, now, rest: request != ignored


def weak_station(bus):
    bus.victim.spoil = bus.flip(0.35)


def fast_clock(bus):
    def slip(reply, now):
        at = bus.rng.randrange(2, len(reply) - 3)
        return reply if bus.rng.random() < 0.4 else reply[:at] + bytes(byte >> 1 | 0x80 for byte in reply[at + 1:])
    bus.victim.pace, bus.victim.spoil = 0.955, slip


def wrong_checksum(bus):
    bus.victim.spoil = lambda reply, now: reply[:-2] + struct.pack(">H", sum(reply[:-2]))


def colliding_twins(bus):
    bus.victim.twin_after = 1.3 * bus.char


def twins_in_turn(bus):
    bus.victim.twin_after, bus.master.pause = 0.07, 0.16


def hears_replies_only(bus):
    bus.deaf_to = "master"


def hears_requests_only(bus):
    bus.deaf_to = "station"


# how to plant it: its id, its party, whether the victim is named, and what it must say
FAULTS = {
    no_bias: ("no-bias", "line", False, "pull-up"),
    interference: ("interference", "line", False, "shield"),
    showers: ("interference", "line", False, r"every 2\.[45]\d? s"),
    no_termination: ("no-termination", "line", False, "120 ohms"),
    foreign_talker: ("foreign-talker", "line", False, "text"),
    nobody_answers: ("nobody-answers", "line", False, "The master waits"),
    master_cuts: ("driver-released-early", "master", False, "RTS delay"),
    master_loses_its_last_byte: ("driver-released-early", "master", False, "RTS delay"),
    station_cuts: ("driver-released-early", "station", True, "RTS delay"),
    held_late: ("driver-held-late", "master", True, "first bytes"),
    second_master: ("second-master", "master", False, "unplug the master"),
    short_timeout: ("timeout-too-short", "master", True, "raise the master's timeout to"),
    network_frames: ("wrong-framing", "master", False, "Modbus/TCP"),
    silent_station: ("silent-station", "station", True, "a tap cannot tell apart"),
    drops_out: ("station-drops-out", "station", True, "unbroken runs"),
    needs_silence: ("station-needs-silence", "station", True, "delay between requests"),
    ignores_a_poll: ("no-response", "station", True, "never answered the request"),
    weak_station: ("weak-station", "station", True, "one bit"),
    fast_clock: ("station-clock", "station", True, "keep their first byte"),
    wrong_checksum: ("crc", "station", True, "software"),
    colliding_twins: ("duplicate-address", "station", True, "longer than a reply"),
    twins_in_turn: ("duplicate-address", "station", True, "two sound replies"),
    hears_replies_only: ("tap-one-direction", "tap", False, "two ports"),
    hears_requests_only: ("tap-one-direction", "tap", False, "two ports"),
}


def planted(seed, *faults, **settings):
    bus = Bus(seed, **settings)
    for fault in faults:
        fault(bus)
    return bus if bus.frames else bus.run()


def assert_accounted_for(lines):
    for problem in of_type(lines, "problem"):
        if problem["severity"] != "note":
            assert sum(cause["explains"].get(problem["id"], 0) for cause in of_type(lines, "cause")) == problem["count"]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.__name__)
def test_a_fault_is_named_and_nothing_else(fault, seed):
    bus = planted(seed, fault)
    name, party, names_victim, says = FAULTS[fault]
    polled = {request[0] for master in bus.masters for request in master.polls}
    for adapter in ADAPTERS:
        lines = verdict(bus, adapter)
        assert [(cause["id"], cause["party"], cause["stations"]) for cause in firm(lines)] == [
            (name, party, [bus.victim.address] * names_victim)], adapter
        [first, *_] = of_type(lines, "cause")
        assert first["id"] == name and re.search(says, f"{first['evidence']} {first['cure']}"), adapter
        assert {station["station"] for station in of_type(lines, "station")} <= polled
        assert_accounted_for(lines)


def gateway(bus):
    bus.master.order = lambda polls: bus.rng.sample(polls, bus.rng.randint(1, len(polls)))


def slow_link(bus):
    bus.master.timeout = 1.9
    for station in bus.stations:
        station.delay, station.jitter = 0.3, 2


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("habits", [(), (gateway,), (slow_link,)], ids=["cyclic", "gateway", "slow link"])
def test_a_healthy_bus_has_no_cause(habits, seed):
    for adapter in ADAPTERS:
        lines = verdict(planted(seed, *habits), adapter)
        assert not of_type(lines, "cause") and not of_type(lines, "problem"), adapter


@pytest.mark.parametrize("faults", [
    (silent_station, no_bias), (weak_station, master_cuts), (drops_out, no_termination), (no_termination, station_cuts),
    (twins_in_turn, foreign_talker), (gateway, weak_station), (gateway, interference),
], ids=lambda faults: "+".join(fault.__name__ for fault in faults))
def test_several_faults_are_each_named(faults):
    for seed in SEEDS:
        lines = verdict(planted(seed, *faults), "timer-16ms")
        assert {cause["id"] for cause in firm(lines)} == {FAULTS[fault][0] for fault in faults if fault in FAULTS}, seed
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


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.__name__)
def test_a_short_capture_claims_nothing_false(fault):
    for seed in SEEDS:
        lines = verdict(planted(seed, fault, seconds=12), "timer-16ms", "--duration", 3)
        assert {cause["id"] for cause in firm(lines)} <= {FAULTS[fault][0]}, seed
        assert_accounted_for(lines)


def test_a_host_that_stalls_is_not_held_against_a_sender():
    causes = of_type(verdict(planted(1, baud=9600), "stalling"), "cause")
    assert [(cause["id"], cause["confidence"], cause["party"]) for cause in causes] == [
        ("gap-inside-frame", "possible", "tap")]


def test_one_damaged_frame_is_unclear_and_says_what_to_do():
    log = "01 03 00 00 00 01 84 0A\n01 03 02 00 05 78 47\n01 03 00 00 00 01 84 0A\n01 03 02 00 15 78 47\n"
    [cause] = of_type(jsonl("check", "-", stdin=log, status=1), "cause")
    assert (cause["id"], cause["confidence"], cause["explains"]) == ("unclear", "possible", {"crc": 1})
    assert "capture" in cause["cure"]


def test_a_scan_is_no_fault_and_says_who_answered():
    bus = planted(1, scan)
    lines = jsonl("check", "-", "-b", bus.baud, stdin=bus.seen_by("timer-16ms"), status=0)
    answered = sorted(station.address for station in bus.stations)
    assert [(cause["id"], cause["stations"]) for cause in of_type(lines, "cause")] == [("address-scan", answered)]
    assert [station["station"] for station in of_type(lines, "station")] == answered


def test_ten_minutes_of_a_long_capture_are_found_with_their_time():
    bus = Bus(4, baud=19200, seconds=8 * 3600)
    bus.master.rest = 5
    bus.victim.spoil = bus.flip(0.4, during=(5 * 3600, 5 * 3600 + 600))
    [cause] = of_type(verdict(bus.run(), "fifo-32"), "cause")
    assert (cause["id"], cause["confidence"]) == ("weak-station", "likely")
    assert 5 * 3600 <= cause["from"] < cause["to"] <= 5 * 3600 + 600 and "It lasted from 180" in cause["evidence"]


def test_all_stations_gone_for_a_while_is_one_cause():
    bus = Bus(2)
    for station in bus.stations:
        station.hears = lambda request, now, rest: not 15 < now < 30
    assert [cause["id"] for cause in firm(verdict(bus.run()))] == ["nobody-answers"]


@pytest.mark.parametrize("adapter", ADAPTERS)
def test_another_protocol_is_not_checked(adapter):
    bus = Bus(1, baud=9600)
    for n in range(40):
        body = bytes([0x68, n, 0x11, bus.rng.randrange(256), 7, bus.rng.randrange(256)])
        bus.put(0.2 + n / 4, body + bytes([sum(body) % 256]), "stranger")
    lines = jsonl("check", "-", stdin=bus.seen_by(adapter), status=1)
    assert [cause["id"] for cause in firm(lines)] == ["other-protocol"] and not of_type(lines, "station")
    assert "nothing was checked" in lines[-1]["verdict"]


def test_good_frames_rule_out_a_wrong_set_up():
    bus = planted(1, baud=9600)
    for n in range(600):
        bus.put(bus.seconds + 2 + n / 100, [bus.rng.choice((0x00, 0x80, 0x78, 0xF8, 0x66, 0x1E))], "line")
    assert not {"line-settings", "swapped-wires"} & {line.get("id") for line in verdict(bus)}


@pytest.mark.parametrize("adapter, within", [("exact", 0.0001), ("timer-16ms", 0.001), ("fifo-32", 0.001)])
@pytest.mark.parametrize("baud", [19200, 115200])
def test_a_quick_station_is_timed_without_the_adapters_bias(baud, adapter, within):
    bus = Bus(5, baud=baud, seconds=200)
    bus.victim.delay, bus.victim.jitter = 0.0041, 0
    [times] = [line["response_time"] for line in of_type(verdict(bus.run(), adapter), "station")
               if line["station"] == bus.victim.address]
    assert times["median"] == pytest.approx(0.0041, abs=within)
    assert 0.003 < times["min"] <= times["max"] < 0.006 and (times["uncertainty"] > 0) == (adapter != "exact")


def test_the_verdict_leads_with_the_cause_and_fits_a_screen():
    bus = planted(1, master_cuts, silent_station, no_bias)
    text = run("check", "-", "-b", bus.baud, stdin=bus.seen_by("timer-16ms"), status=1).stdout
    assert text.splitlines()[2].startswith("Likely: ") and text.count("    Try: ") == 3
    assert len(text.splitlines()) <= 50


def test_the_closing_summary_and_compare_name_the_cause(tmp_path):
    sound, faulty = planted(1), planted(1, weak_station)
    for name, bus in (("sound", sound), ("faulty", faulty)):
        (tmp_path / name).write_text(bus.seen_by("exact"))
    headline = f"Likely: the signal of station {faulty.victim.address} is too weak."
    assert headline in run("read", tmp_path / "faulty", "-b", faulty.baud, "-q").stderr
    [first, *_] = jsonl("compare", tmp_path / "sound", tmp_path / "faulty", "-b", faulty.baud, status=1)
    assert (first["topic"], first["what"], first["a"]) == ("causes", "weak-station", None) and headline in first["b"]


@pytest.mark.parametrize("fault, title", [(master_cuts, "by where it lay"), (drops_out, "Misses over time"),
                                          (short_timeout, "against the timeout"), (weak_station, "of each sender")])
@pytest.mark.parametrize("ending", ["html", "md"])
def test_the_report_opens_with_the_cause_and_its_picture(tmp_path, fault, title, ending):
    bus = planted(1, fault)
    run("report", "-", "-b", bus.baud, "-o", tmp_path / f"r.{ending}", stdin=bus.seen_by("exact"))
    top = re.split("<nav>|### Findings", (tmp_path / f"r.{ending}").read_text("utf-8"))[0]
    assert top.index("Likely: ") < top.index(title)


def test_a_capture_file_gives_the_same_causes(tmp_path):
    bus = planted(2, second_master)
    log = bus.seen_by("timer-16ms")
    direct = jsonl("check", "-", "-b", bus.baud, "-w", tmp_path / "x.pcapng", stdin=log, status=1)
    assert of_type(jsonl("check", tmp_path / "x.pcapng", status=1), "cause") == of_type(direct, "cause") != []


def test_a_short_modbus_tcp_reply_is_no_fault_of_a_serial_line():
    log = "".join(f"TX: 00 0{n} 00 00 00 06 01 03 00 00 00 02\nRX: 00 0{n} 00 00 00 07 01 03 04 00 01\n"
                  for n in range(9))
    [cause] = of_type(jsonl("check", "-", stdin=log), "cause")
    assert cause["id"] == "unclear" and "9 malformed Modbus/TCP messages" in cause["evidence"]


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
