"""A computer that stalls tears frames which were whole on the bus."""

import pytest

from faults import SEEDS, drops_out, firm, of_type, planted, verdict
from support import jsonl, rtu, run


@pytest.mark.parametrize("seed", SEEDS)
def test_a_healthy_bus_stays_healthy(seed):
    lines = verdict(planted(seed, baud=9600), "stalling")
    assert not of_type(lines, "cause") and not of_type(lines, "problem")
    assert lines[-1]["errors"] == 0 < lines[-1]["torn_frames"]
    assert not any(station["errors"] for station in of_type(lines, "station"))


def test_the_verdict_says_so_and_a_saved_capture_too(tmp_path):
    log, path = planted(1, baud=9600).seen_by("stalling"), tmp_path / "x.pcapng"
    direct = run("check", "-", "-b", 9600, "-w", path, stdin=log, status=0).stdout
    assert "The computer that took the times stalled" in " ".join(direct.split())
    assert run("check", path, status=0).stdout == direct


@pytest.mark.parametrize("seed", SEEDS)
def test_a_fault_is_still_named_and_takes_its_misses(seed):
    lines = verdict(planted(seed, drops_out, baud=9600), "stalling")
    [cause], [problem] = of_type(lines, "cause"), [p for p in of_type(lines, "problem") if p["severity"] != "note"]
    assert (cause["id"], cause["explains"]["no-response"]) == ("station-drops-out", problem["count"])


def pausing(in_requests, answered):
    """Every third reply, or request, comes in two halves 60 ms apart."""
    lines, time = [], 1.0
    for n in range(60):
        for data, is_request in ((rtu("05 03 0000 0001"), True), (rtu("05 03 02 0007"), False)):
            torn = n % 3 == 2 and is_request == in_requests
            for part in (data[:4], data[4:]) if torn else (data,):
                time += 0.06
                lines.append(f"{time:.3f} {part.hex(' ')}\n")
            if torn and not answered:
                time += 0.3
                break
    return jsonl("check", "-", "-b", 9600, stdin="".join(lines), status=1)


@pytest.mark.parametrize("in_requests, answered, party", [(True, False, "master"), (True, True, "master"),
                                                          (False, True, "station")])
def test_one_senders_pauses_are_its_own(in_requests, answered, party):
    lines = pausing(in_requests, answered)
    assert [(cause["id"], cause["party"]) for cause in firm(lines)] == [("gap-inside-frame", party)]
    assert lines[-1]["torn_frames"] == 0


def test_one_pause_with_no_other_sign_of_a_stall_is_left_open():
    log = "1.013 05 03 00 00 00 01 85 8E\n1.045 05 03 02\n1.141 00 07 08 46\n"
    [cause] = of_type(jsonl("check", "-", "-b", 9600, stdin=log, status=1), "cause")
    assert (cause["id"], cause["confidence"], cause["party"]) == ("gap-inside-frame", "possible", "tap")


def test_damage_with_no_pattern_beside_proved_stalls_asks_for_a_better_capture():
    log = planted(1, baud=9600).seen_by("stalling")
    log += "900.0 05 03 00 00 00 01 85 8E\n900.05 05 03 02 5A 31 08 46\n"
    [cause] = of_type(jsonl("check", "-", "-b", 9600, stdin=log, status=1), "cause")
    assert cause["id"] == "unclear" and "this one stalled" in cause["cure"]
