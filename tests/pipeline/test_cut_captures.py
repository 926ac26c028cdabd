"""A capture keeps its findings, timeout and profile when it is cut down, and when it is judged anew."""

import subprocess

import pytest

from support import Listener, findings, jsonl, record_scenario, rtu, run, tshark, values, wait_until

OVEN = """return { id = "oven", title = "Oven", holding = {
  { 0, "PV", "Process value, 100% | true", decimals = 1, unit = "°C" }, { 1, "SP", "Setpoint", eeprom = true } } }"""
MISSED = ("read 1 holding 0 = 1\nread 2 holding 0 = 2\nask rtu 01 03 0000 0001\nread 2 holding 0 = 2\n"
          "read 1 holding 0 = 1\nread 2 holding 0 = 2")


@pytest.fixture
def oven(tmp_path):
    (tmp_path / "oven.lua").write_text(OVEN)
    return tmp_path / "oven.lua"


def found(records):
    return [(record["n"], finding["id"]) for record in records for finding in record["findings"]]


def editcap(source, packets, *flags):
    subprocess.run(["editcap", *flags, "-r", source, f"{source}.cut", packets], check=True)
    return f"{source}.cut"


@pytest.mark.parametrize("anew", [["-d", "1=oven.lua"], ["--timeout", "700"], ["--latency", "1"], ["-l", "8E1"]])
@pytest.mark.parametrize("cut, kept", [(["--station", "1"], 5), (["--to", "0.4"], 5), ("6-8", 6)])
def test_a_missing_reply_stays(tmp_path, oven, cut, kept, anew):
    whole = record_scenario("pace 50 20\n" + MISSED, tmp_path / "whole.pcapng")
    if "--to" in cut:
        cut = ["--to", jsonl("read", whole)[4]["t"] + 0.001]
    path = editcap(whole, cut) if isinstance(cut, str) else tmp_path / "cut.pcapng"
    if not isinstance(cut, str):
        run("read", whole, *cut, "-w", path)
    assert found(jsonl("read", path, *anew, cwd=tmp_path)) == found(jsonl("read", path)) == [(kept, "no-response")]


def test_a_finding_that_rests_on_a_long_past_stays_unless_its_profile_is_replaced(tmp_path, oven):
    script = f"device 1={oven}\npace 900 20\nrepeat 100\nwrite 1 holding 1 = 5\nwrite 1 holding 1 = 6\nend"
    whole = record_scenario(script, tmp_path / "whole.pcapng")
    run("read", whole, "--findings", "-w", tmp_path / "cut.pcapng")
    stored = found(jsonl("read", tmp_path / "cut.pcapng"))
    assert "eeprom-wear" in dict(stored).values()
    assert found(jsonl("read", tmp_path / "cut.pcapng", "--timeout", 900, "-d", f"1={oven}")) == stored
    assert not findings(jsonl("read", tmp_path / "cut.pcapng", "-d", "1=west-n6400"), "eeprom-wear")


def test_the_timeout_stays_until_another_is_given(tmp_path, oven):
    first = record_scenario("pace 50 300\nread 1 holding 0 = 1", tmp_path / "first.pcapng", "--timeout", 100)
    run("read", first, "-w", tmp_path / "copy.pcap")
    assert findings(jsonl("read", tmp_path / "copy.pcap", "-d", oven), "late-response")
    assert not findings(jsonl("read", tmp_path / "copy.pcap", "--timeout", 500))


def by_mergecap_and_editcap(path):
    other = record_scenario("read 9 holding 0 = 1", path.with_name("other.pcapng"))
    subprocess.run(["mergecap", "-a", "-w", f"{path}.all", other, path], check=True)
    return editcap(f"{path}.all", "9-10")


def by_tshark(path):
    tshark("-r", path, "-Y", "frame.number > 6", "-w", f"{path}.cut")
    return f"{path}.cut"


@pytest.mark.parametrize("cut", [lambda path: editcap(path, "7-8"), lambda path: editcap(path, "1-8", "-F", "pcap"),
                                 by_tshark, by_mergecap_and_editcap])
def test_a_users_profile_stays(tmp_path, oven, cut):
    script = f"device 1={oven}\nread 2 holding 0 = 1\nrepeat 3\nread 1 holding 0 = 335\nend"
    path = cut(record_scenario(script, tmp_path / "x.pcapng"))
    oven.unlink()
    for flags in ([], ["--timeout", 500], ["-b", 19200]):
        last = values(jsonl("read", path, *flags))[-1]
        assert (last["name"], last["title"], last["text"]) == ("PV", "Process value, 100% | true", "33.5 °C")


def test_a_large_profile_travels_in_pcapng_and_pcap_says_that_it_cannot(tmp_path, oven):
    oven.write_text("-- padding\n" * 30000 + OVEN)
    script = f"device 1={oven}\nread 1 holding 0 = 335"
    path = record_scenario(script, tmp_path / "x.pcapng")
    assert values(jsonl("read", editcap(path, "2")))[0]["name"] == "PV"
    assert "too large to travel" in run("read", path, "-d", oven, "-w", tmp_path / "x.pcap").stderr


def slow_log():
    """Frames of unknown length at 1200 baud, whose reads lie too far apart for 9600, or hold parts of two."""
    lines, time = [], 1
    for i in range(10):
        data = rtu(f"01 41 {i:02x}" + "09" * 9) + rtu(f"01 41 {i:02x}" + "07" * 12)
        for piece in (data[:5], data[5:10], data[10:16], data[16:]):
            time += len(piece) / 120
            lines.append(f"{time:.6f} {piece.hex(' ')}\n")
        time += 0.2
    return "".join(lines)


def test_other_line_settings_frame_anew(tmp_path):
    wrong = jsonl("read", "-", "-w", tmp_path / "x.pcapng", stdin=slow_log())
    right = jsonl("read", "-", "-b", 1200, stdin=slow_log())
    assert sum(record["ok"] for record in wrong) < sum(record["ok"] for record in right) == 20
    assert jsonl("read", tmp_path / "x.pcapng", "-b", 1200) == right


def test_remarks_and_redaction_stay_when_it_is_framed_anew(tmp_path):
    path = record_scenario("device 12=hth8\nread 12 holding 339 = 5 4711", tmp_path / "x.pcapng", "--redact",
                           "--annotate", "1=door open")
    text = run("read", path, "-b", 19200).stdout
    assert "door open" in text and "(redacted)" in text


def test_a_frame_that_a_lost_port_cut_off_is_not_the_stations_fault(tmp_path):
    """The packets are as a release wrote them that did not mark such a frame yet."""
    path = record_scenario("ask rtu 01 03 0000 0002\nanswer raw 01 03 04 00\nread 1 holding 0 = 1", tmp_path / "x.pcap")
    data = path.read_bytes()
    assert data.count(b",1,1,1,,,,,|p") == 2 and findings(jsonl("read", path, "--timeout", 900), "truncated")
    before, _, after = data.rpartition(b",1,1,1,,,,,|p")
    # The digit takes the place of the station's, which becomes 0.
    path.write_bytes(before + b",1,1,,,,2,,|p" + after)
    ids = {finding["id"] for finding in findings(jsonl("read", path, "--timeout", 900)[:3])}
    assert "port-lost" in ids and "truncated" not in ids


def test_a_trigger_counts_its_time_from_the_unanswered_request(tmp_path):
    script = ("pace 980 20\nrepeat 20\nread 1 holding 0 = 1\nend\n"
              "ask rtu 01 03 0000 0001\nwait 600000\nread 1 holding 0 = 1")
    whole = jsonl("read", record_scenario(script, tmp_path / "all.pcapng"))
    kept = jsonl("read", record_scenario(script, tmp_path / "some.pcapng", "--trigger", "no-response"))
    assert kept == [record for record in whole if record["t"] >= whole[40]["t"] - 10]


def test_a_bus_that_dies_is_written_at_once(bus, tmp_path):
    path = tmp_path / "x.pcapng"
    with Listener("capture", bus.path, "-q", "-w", path, "--trigger", "no-response", "--timeout", 300):
        bus.send(rtu("01 03 0000 0001") + rtu("01 03 02 0001") + rtu("01 03 0001 0001"))
        wait_until(lambda: len(jsonl("read", path)) == 3, "the unanswered request to reach the file")


def test_a_cause_is_a_trigger(tmp_path):
    healthy = "repeat 100\nread 1 holding 0 = 1\nend\n"
    script = "pace 200 20\n" + healthy + "repeat 20\nask rtu 02 03 0000 0001\nread 1 holding 0 = 1\nend\n" + healthy
    kept = jsonl("read", record_scenario(script, tmp_path / "a.pcapng", "--trigger", "silent-station", "--after", 2))
    assert len(findings(kept, "no-response")) == 20 and len(kept) < 200
    assert not jsonl("read", record_scenario(script, tmp_path / "b.pcapng", "--trigger", "no-bias"))
