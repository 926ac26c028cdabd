"""Each cause is named, and no other, on the simulated bus, through exact times and through adapters."""

import re

import pytest

from faults import (ADAPTERS, FAULTS, SEEDS, assert_accounted_for, drops_out, firm, gateway, master_cuts, no_bias,
                    of_type, planted, scan, second_master, short_timeout, silent_station, slow_link, verdict,
                    weak_station)
from simulated_bus import Bus
from support import jsonl, run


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


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("habits", [(), (gateway,), (slow_link,)], ids=["cyclic", "gateway", "slow link"])
def test_a_healthy_bus_has_no_cause(habits, seed):
    for adapter in ADAPTERS:
        lines = verdict(planted(seed, *habits), adapter)
        assert not of_type(lines, "cause") and not of_type(lines, "problem"), adapter


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.__name__)
def test_a_short_capture_claims_nothing_false(fault):
    for seed in SEEDS:
        lines = verdict(planted(seed, fault, seconds=12), "timer-16ms", "--duration", 3)
        assert {cause["id"] for cause in firm(lines)} <= {FAULTS[fault][0]}, seed
        assert_accounted_for(lines)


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
