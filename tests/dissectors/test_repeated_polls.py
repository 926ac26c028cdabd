"""A poll's values are kept from one reply to the next. None may outlast what it depends on."""

import random

import pytest

from support import jsonl, play, record_scenario

PROFILE = """return {
  id = "kiln",
  scales = {
    temperature = { needs = { "dP" }, decimals = function(dp) return dp end, unit = "°C" },
    window = { needs = { "SEL" }, target = function(chosen) return chosen == 0 and "PV" or "OUT" end },
  },
  holding = {
    { 0, "PV", scale = "temperature" },
    { 1, "OUT", unit = "%" },
    { 2, "LEFT", show = function(raw) return raw .. " to go" end },
    { 3, "COUNT", type = "uint32" },
    { 5, "TAG", type = "string", words = 1 },
    { 6, "WIN", scale = "window" },
    { 7, "dP" },
    { 8, "SEL" },
  },
}"""
WORDS, DP, SEL = 9, 7, 8
TAGS = {0x4142: "AB", 0x4344: "CD"}


@pytest.fixture
def kiln(tmp_path):
    path = tmp_path / "kiln.lua"
    path.write_text(PROFILE, encoding="utf-8")
    return path


def any_word(rng, address):
    return rng.choice(list(TAGS)) if address == 5 else rng.randrange(2 if address in (DP, SEL) else 900)


def expected_texts(words, known, addresses):
    def temperature(raw):
        return f"{raw / 10 ** known[DP]:.{known[DP]}f} °C"

    texts = [temperature(words[0]), f"{words[1]} %", f"{words[2]} to go", str(words[3] << 16 | words[4]), None,
             TAGS[words[5]], f"{words[6]} %" if known[SEL] else temperature(words[6]), str(words[DP]), str(words[SEL])]
    return [texts[address] for address in addresses if texts[address]]


def wandering_bus(rng, stations):
    """A scenario in which little changes between polls, and the texts of each read's reply."""
    words = {station: [any_word(rng, address) for address in range(WORDS)] for station in stations}
    known, lines, wanted = {}, [], []
    for turn in range(700):
        station = stations[turn] if turn < len(stations) else rng.choice(stations)
        own, address = words[station], rng.randrange(WORDS)
        if rng.random() < 0.3:
            own[address] = any_word(rng, address)
        if station in known and rng.random() < 0.1:
            address, word = rng.choice((DP, SEL)), rng.randrange(2)
            if rng.random() < 0.5:
                lines += [f"ask rtu {station:02X} 06 {address:04X} {word:04X}", f"answer rtu {station:02X} 86 03"]
            else:
                lines.append(f"write {station} holding {address} = {word}")
                own[address] = known[station][address] = word
            continue
        addresses = range(*rng.choice(((0, 7), (0, 7), (0, 3), (6, 7), (7, 9), (0, 9))) if station in known else (0, 9))
        known.setdefault(station, {}).update({at: own[at] for at in addresses if at in (DP, SEL)})
        lines.append(f"read {station} holding {addresses[0]} = " + " ".join(str(own[at]) for at in addresses))
        wanted.append(expected_texts(own, known[station], addresses))
    return "\n".join(lines), wanted


def texts_read(records):
    return [[value["text"] for value in record["values"]] for record in records
            if record["role"] == "response" and record["function"] == 3]


@pytest.mark.parametrize("stations", [1, 3, 150])
def test_each_reply_reads_as_if_it_were_the_first(kiln, tmp_path, stations):
    script, wanted = wandering_bus(random.Random(stations), range(1, stations + 1))
    assert texts_read(play(script, "-d", kiln)) == wanted
    record_scenario(script, tmp_path / "bus.pcapng", "-d", kiln)
    assert texts_read(jsonl("read", tmp_path / "bus.pcapng")) == wanted


def test_a_repeated_reply_carries_its_scale_in_a_capture(kiln, tmp_path):
    script = "read 1 holding 7 = 1\nrepeat 5\nread 1 holding 0 = 335\nend\nread 2 holding 1 = 0"
    record_scenario(script, tmp_path / "bus.pcapng", "-d", kiln)
    last_poll = jsonl("read", tmp_path / "bus.pcapng")[-4]
    jsonl("read", tmp_path / "bus.pcapng", "--from", last_poll["t"] - 0.001, "-w", tmp_path / "end.pcapng")
    assert texts_read(jsonl("read", tmp_path / "end.pcapng")) == [["33.5 °C"], ["0 %"]]
