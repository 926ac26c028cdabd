"""The faults that the tests plant in the simulated bus, what each must be called, and how to ask for the verdict."""

import struct

from scenario import with_crc
from simulated_bus import PULSES, Bus, Master
from support import jsonl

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
    return bus.run()


def assert_accounted_for(lines):
    for problem in of_type(lines, "problem"):
        if problem["severity"] != "note":
            assert sum(cause["explains"].get(problem["id"], 0) for cause in of_type(lines, "cause")) == problem["count"]


def gateway(bus):
    bus.master.order = lambda polls: bus.rng.sample(polls, bus.rng.randint(1, len(polls)))


def slow_link(bus):
    bus.master.timeout = 1.9
    for station in bus.stations:
        station.delay, station.jitter = 0.3, 2
