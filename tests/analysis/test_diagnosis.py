"""The line, timing and exchange findings, and the verdict."""

import random
import re

import pytest

from scenario import parse, with_bcc
from support import alarms, findings, jsonl, play, rtu, run
from traffic import exchange, sound_traffic
from wire import PROMPT_ADAPTERS, Wire, byte_log, hex_log, ticking

READ, REPLY = rtu("07 03 0000 0002"), rtu("07 03 04 0102 0304")
ASCII_READ, LRC_READ = with_bcc("007RW31001,1"), b":070300000001F5\r\n"


def read(wire, *args, adapter="exact"):
    return jsonl("read", "-", *wire.flags, *args, stdin=wire.seen_by(adapter))


def polled(reply, request=READ):
    return Wire().ask(0, READ).answer(9, REPLY).put("request", 90, request).junk(9, reply).ask(90, rtu("08 07"))


DAMAGE = {
    "a bit in the data": (polled(REPLY[:4] + b"\x22" + REPLY[5:]), "crc", "station 7's reply .* bit 5 of byte 5"),
    "a bit in the station": (polled(b"\x47" + REPLY[1:]), "crc", "station 7's reply .* bit 6 of byte 1"),
    "a bit in the count": (polled(REPLY[:2] + b"\x84" + REPLY[3:]), "crc", "bit 7 of byte 3"),
    "several bits": (polled(REPLY[:3] + b"\xaa\xbb" + REPLY[5:]), "crc", "several bits"),
    "a collision": (polled(REPLY[:4] + bytes.fromhex("91 37 c2 88 19 e4 71 a3")), "crc",
                    "runs on to 12 bytes where 9 are due"),
    "swapped": (polled(REPLY[:-2] + REPLY[:-3:-1]), "crc-swapped", "low byte first"),
    "one byte short": (polled(REPLY[:-1]), "truncated", "8 of 9 bytes, 1 short"),
    "half missing": (polled(REPLY[:4]), "truncated", "4 of 9 bytes, 5 short"),
    "garbage for a reply": (polled(bytes.fromhex("91 e7 c2 88 99")), "truncated", "station 7.*a wrong start"),
    "block check": (polled(with_bcc("007RS00001")[:-1] + b"0", ASCII_READ), "bcc", "station 7's reply.* computed"),
    "a character of a text frame": (polled(with_bcc("007RS00001").replace(b"S0", b"S4"), ASCII_READ), "bcc", "7"),
    "a text frame cut": (polled(with_bcc("007RS00001")[:-3], ASCII_READ), "truncated", "3 short"),
    "lrc": (polled(b":0703020001F4\r\n", LRC_READ), "lrc", "F4 sent, F3 computed"),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_damage_is_named_and_the_reply_is_not_also_missing(kind):
    wire, expected, says = DAMAGE[kind]
    for adapter in PROMPT_ADAPTERS:
        records = read(wire, adapter=adapter)
        assert alarms(records) == {expected}, adapter
        assert re.search(says, findings(records, expected)[0]["text"]), adapter


@pytest.mark.parametrize("nearly", [lambda crc: crc[::-1], lambda crc: bytes([crc[0] ^ 4, crc[1]])],
                         ids=["swapped", "one bit"])
def test_a_damaged_reply_whose_start_nearly_checks_as_a_senseless_request_stays_a_reply(nearly):
    request, start = rtu("07 03 0000 000a"), rtu("07 03 14 000000")
    reply = start[:-2] + nearly(start[-2:]) + bytes(range(40, 57))
    for adapter in PROMPT_ADAPTERS:
        records = read(polled(reply, request), adapter=adapter)
        assert alarms(records) == {"crc"}, adapter
        assert "station 7's reply" in findings(records, "crc")[0]["text"], adapter


def test_a_stray_is_shown_and_no_cause_is_asserted_of_it():
    records = read(Wire().ask(0, READ).junk(0, b"\0").junk(9, b"\xff").answer(0, REPLY))
    assert alarms(records) == {"noise"} and findings(records)[0]["text"] == "a stray 00, outside any frame"


def test_a_stray_is_no_answer():
    assert alarms(read(Wire().ask(0, READ).junk(0, b"\0").ask(300, READ))) == {"noise", "no-response"}


def test_the_tail_of_a_frame_at_the_start_is_no_fault():
    wire = Wire()
    wire.now = 0
    assert not alarms(read(wire.junk(0, REPLY[4:]).ask(50, READ).answer(9, REPLY)))


@pytest.mark.parametrize("error", ["parity", "framing"])
def test_a_uart_error_is_kept_with_its_byte(error):
    wire = Wire(9600, "8E1").ask(0, READ)
    log = byte_log((end - wire.char, byte, error * (i == 3)) for i, (end, byte) in enumerate(wire.ends))
    [record] = jsonl("read", "-", *wire.flags, stdin=log)
    assert record["uart_errors"] == [{"offset": 3, "error": error}]
    assert alarms([record]) == {error}


EXCHANGES = {
    "a station is dead": ("ask rtu 09 03 0000 0001\nread 1 holding 0 = 1", {"no-response"}, "not answered yet"),
    "a station misses one": ("read 1 holding 0 = 1\nask rtu 01 03 0000 0001\nread 1 holding 0 = 1",
                             {"no-response"}, "try 2"),
    "a late reply": ("ask rtu 09 03 0000 0001\nread 1 holding 0 = 1\nanswer rtu 09 03 02 0001",
                     {"no-response", "late-response"}, "when another request had gone out"),
    "a reply past the timeout": ("ask rtu 09 03 0000 0001\nwait 2500\nanswer rtu 09 03 02 0001",
                                 {"late-response"}, "2.5 s"),
    "a second master": ("ask rtu 09 03 0000 0001\nwait 6\nask rtu 01 03 0000 0001\nanswer rtu 09 03 02 0001\n"
                        "answer rtu 01 03 02 0001", {"late-response"}, "almost at once"),
    "two stations on one address": ("read 1 holding 0 = 1\nanswer rtu 01 03 02 0002", {"unexpected-response"},
                                    "a second reply came to record 1"),
    "the wrong station answers": ("ask rtu 01 03 0000 0001\nanswer rtu 02 03 02 0001", {"unexpected-response"},
                                  "went to station 1"),
    "another function": ("ask rtu 01 03 0000 0001\nanswer rtu 01 04 02 0001", {"response-mismatch"}, "function 4"),
    "another count": ("ask rtu 01 01 0000 0009\nanswer rtu 01 01 01 01", {"response-mismatch"}, "where 9 were"),
    "another address": ("ask rtu 01 10 0000 0001 02 0001\nanswer rtu 01 10 0001 0001", {"response-mismatch"},
                        "address 1, not 0"),
    "another value": ("ask rtu 01 06 0000 0900\nanswer rtu 01 06 0000 0800", {"response-mismatch"}, "limited"),
    "a wrong byte count": ("ask rtu 01 03 0000 0001\nanswer rtu 01 03 01 0001", {"dialect"}, "byte count"),
}


@pytest.mark.parametrize("kind", EXCHANGES)
def test_exchange(kind):
    script, expected, says = EXCHANGES[kind]
    records = play(script)
    assert alarms(records) == expected
    assert any(says in finding["text"] for finding in findings(records))


def test_a_broadcast_and_listen_only_mode_await_no_reply():
    assert not findings(play("write 0 holding 1 = 2\nask rtu 01 08 0004 0000\nread 2 holding 0 = 1"))


def paused(ms):
    return Wire().ask(0, READ[:4]).more(ms, READ[4:])


def hurried(ms, request=READ):
    return Wire().ask(0, READ).answer(20, REPLY).ask(ms, request)


# a profile, what it builds, a time that keeps the manual, one that breaks it, and the finding
LIMITS = [
    (None, paused, 1.5, 1.6, "gap-inside-frame"),
    ("fuji-pxf", paused, 2.4, 2.6, "gap-inside-frame"),
    ("jumo-dicon", paused, 2.7, 2.9, "gap-inside-frame"),
    ("west-n6400", paused, 3.0, 3.2, "gap-inside-frame"),
    (None, hurried, 3.7, 3.6, "gap-before-frame"),
    ("fuji-pxf", hurried, 5.1, 4.9, "gap-before-frame"),
    ("west-n6400", hurried, 3.2, 3.0, "gap-before-frame"),
    ("jumo-dicon", lambda ms: hurried(ms, rtu("08 03 0000 0001")), 10.1, 9.9, "gap-before-frame"),
    ("hth8", lambda ms: hurried(ms, rtu("08 03 0000 0001")), 50.1, 49.9, "gap-before-frame"),
    ("jumo-dicon", lambda ms: Wire().ask(0, READ).answer(ms, REPLY), 500, 510, "slow-response"),
]


@pytest.mark.parametrize("profile, build, kept, broken, finding", LIMITS)
def test_limit(profile, build, kept, broken, finding):
    flags = ["-d", f"7={profile}"] if profile else []
    assert not findings(read(build(kept), *flags), finding)
    assert (profile or "standard") in findings(read(build(broken), *flags), finding)[0]["text"]


def test_a_known_response_delay_tightens_the_limit():
    wire = Wire().ask(0, READ).answer(300, REPLY)
    assert findings(read(wire, "-d", "7=jumo-dicon,0x1210=0"), "slow-response")
    assert not findings(read(wire, "-d", "7=jumo-dicon"), "slow-response")


def test_a_silence_for_shared_lines_is_not_asked_of_a_lone_station():
    assert not findings(read(hurried(8), "-d", "hth8"), "gap-before-frame")


def delayed(wire, rng, latency):
    """Through an adapter whose delay is anything up to `latency`."""
    period = latency * rng.uniform(0.2, 0.999)
    return hex_log(ticking(period, rng.random() * period)(wire.ends, wire.char))


LINES = [(1200, "8N1"), (9600, "8N1"), (19200, "8E1"), (38400, "8N2"), (115200, "8E1")]


@pytest.mark.parametrize("seed", range(10))
def test_traffic_that_keeps_the_rules_raises_nothing_through_any_adapter(seed):
    rng = random.Random(seed)
    wire = sound_traffic(Wire(*LINES[seed % len(LINES)]), rng, 100)
    for adapter in PROMPT_ADAPTERS:
        assert not findings(read(wire, adapter=adapter)), adapter
    for latency in (0.0001, 0.001, 0.005, 0.04):
        log = delayed(wire, rng, latency)
        assert not findings(jsonl("read", "-", *wire.flags, "--latency", latency * 1000, stdin=log)), latency


@pytest.mark.parametrize("seed", range(10))
def test_a_breach_of_twice_the_uncertainty_is_always_found(seed):
    rng, wire = random.Random(seed), Wire(*LINES[seed % len(LINES)])
    pause, silence = (1.5 * wire.char, 3.5 * wire.char) if wire.baud <= 19200 else (0.00075, 0.00175)
    latency = silence * rng.uniform(0.01, 0.45)
    breach = 2 * latency + 0.000005
    for _ in range(40):
        request, reply = exchange(rng)
        cut = rng.randrange(1, len(request))
        wire.ask(1000 * silence + 50, request[:cut]).more(1000 * (pause + breach), request[cut:])
        wire.answer(1000 * (silence - breach), reply)
    records = jsonl("read", "-", *wire.flags, "--latency", latency * 1000, stdin=delayed(wire, rng, latency))
    assert [[finding["id"] for finding in record["findings"]] for record in records] == [
        ["gap-inside-frame"], ["gap-before-frame"]] * 40


BAD_BUS = """
    repeat 3
      read 1 holding 0 = 5
      ask rtu 07 03 0000 0001
      wait 40
      answer raw 07 03 02 0001 0000
      wait 60
      read 7 holding 0 = 1
    end
    ask rtu 01 03 0000 0001
    wait 30
    answer rtu 01 03 02 0005"""


def test_the_verdict_says_whose_fault_it_is():
    done = run("check", "-", stdin=parse(BAD_BUS).byte_log(), status=1)
    assert "3 times, all in station 7's replies" in done.stdout
    assert done.stdout.count("error crc") == 1 and "First at record 4" in done.stdout
    assert re.search(r"^ +1 +- +4 +4 +0 +20.0 +20.\d +30.0 +30.0$", done.stdout, re.MULTILINE)
    assert len(done.stdout.splitlines()) <= 30


def test_the_verdict_for_scripts():
    lines = play(BAD_BUS, command="check", status=1)
    problems = [(line["id"], line["count"], line["stations"]) for line in lines if line["type"] == "problem"]
    assert problems == [(name, 3, [{"station": 7, "count": 3}]) for name in ("crc", "retry")]
    station = next(line for line in lines if line["type"] == "station" and line["station"] == 7)
    assert (station["requests"], station["answers"], station["damaged_answers"]) == (6, 6, 3)
    [summary] = [line for line in lines if line["type"] == "summary"]
    assert summary["load"] == pytest.approx(summary["bytes"] * 10 / 9600 / summary["duration"], rel=1e-4)
    assert summary["too_coarse_for"] == []


def test_warnings_alone_exit_0_and_coarse_timing_is_owned_up_to():
    wire = Wire().ask(0, READ).junk(5, b"\0").answer(0, REPLY)
    verdict = " ".join(run("check", "-", stdin=wire.seen_by("timer-16ms")).stdout.split())
    assert "too coarse to rule out gap-inside-frame and gap-before-frame" in verdict and "--latency" in verdict
