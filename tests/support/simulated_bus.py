"""A seeded simulation of a polled bus and its faults, for the tests of the causes.

It works on characters: a frame is a run of timed bytes, which a fault may change before the tap and the other party
hear them. Where two senders overlap, a zero from either wins. Its rates, delays and poll lists are drawn from the seed.
"""

import random
import struct
from dataclasses import dataclass, field

from scenario import with_crc
from wire import ADAPTERS, byte_log, hex_log

PULSES = (0xFF, 0xFF, 0xFE, 0xFC, 0xF0, 0x80, 0x00)


def unchanged(data, now):
    return data


@dataclass
class Station:
    address: int
    delay: float
    jitter: float = 0.15
    spoil: object = unchanged  # (reply, time) to the bytes on the wire
    hears: object = lambda request, now, rest: True
    pace: float = 1.0  # of its characters, against the right one
    twin_after: float | None = None  # how much later a second device answers too


@dataclass
class Master:
    polls: list
    timeout: float
    retries: int
    pause: float
    rest: float  # after each round
    spoil: object = unchanged
    start: float = 0.1
    order: object = field(default=lambda polls: polls)


class Bus:
    def __init__(self, seed, baud=None, seconds=50):
        self.rng = rng = random.Random(seed)
        self.baud, self.seconds = baud or rng.choice((4800, 9600, 19200, 38400)), seconds
        self.char = 10 / self.baud
        self.stations = [Station(address, rng.uniform(0.012, 0.045)) for address in rng.sample(range(1, 200), 4)]
        self.victim = self.stations[2]
        polls = [self.poll(station.address) for station in self.stations]
        self.masters = [Master(polls, rng.uniform(0.22, 0.6), rng.randint(0, 2), rng.uniform(0.012, 0.03),
                               rng.uniform(0.15, 0.4))]
        self.master = self.masters[0]
        self.heard = []  # (start, byte, who)
        self.deaf_to = None
        self.frames = []  # (start, end), for the faults that cling to them

    def poll(self, address):
        function, count = self.rng.choice((3, 4)), self.rng.randint(2, 9)
        return with_crc(struct.pack(">BBHH", address, function, self.rng.randrange(1, 5000), count))

    def reply_to(self, request):
        words = [self.rng.choice((0, 1, self.rng.randrange(900), self.rng.randrange(65536))) for _ in range(request[5])]
        return with_crc(request[:2] + bytes([2 * len(words)]) + struct.pack(f">{len(words)}H", *words))

    def put(self, start, data, who, pace=1.0):
        """Gives when it ends. None stands for a character that was lost."""
        self.heard += [(start + i * self.char * pace, byte, who) for i, byte in enumerate(data) if byte is not None]
        return start + len(data) * self.char * pace

    def send(self, start, data, who, pace=1.0):
        end = self.put(start, data, who, pace)
        self.frames.append((start, end))
        return end

    def is_alone(self, start, end):
        return sum(first < end and start < last for first, last in self.frames[-12:]) == 1

    def attempt(self, master, request, now):
        """One try: when the master goes on, and whether it had its answer."""
        rest = now - max((end for _, end in self.frames[-4:] if end <= now), default=0)
        on_wire = master.spoil(request, now)
        sent = self.send(now, on_wire, "master")
        station = next((station for station in self.stations if station.address == request[0]), None)
        if not station or on_wire != request or not self.is_alone(now, sent) or not station.hears(request, now, rest):
            return sent + master.timeout, False
        start, reply = sent + station.delay * (1 + station.jitter * self.rng.random()), self.reply_to(request)
        spoilt = station.spoil(reply, start)
        end = self.send(start, spoilt, "station", station.pace)
        if station.twin_after is not None:
            self.send(start + station.twin_after * self.rng.uniform(1, 1.5), self.reply_to(request), "station")
        if end - sent < master.timeout and spoilt == reply and self.is_alone(start, end):
            return end, True
        return sent + master.timeout, False

    def polling(self, master):
        now = master.start
        while True:
            for request in master.order(master.polls):
                for _ in range(1 + master.retries):
                    yield now
                    now, answered = self.attempt(master, request, now)
                    now += master.pause + self.rng.uniform(0, 0.002)
                    if answered:
                        break
            now += master.rest

    def run(self):
        if self.frames:
            return self
        turns = [[next(steps), steps] for steps in map(self.polling, self.masters)]
        while (turn := min(turns, key=lambda turn: turn[0]))[0] < self.seconds:
            turn[0] = next(turn[1])
        return self

    def characters(self):
        merged = []
        for start, byte, who in sorted(self.heard):
            if who == self.deaf_to:
                continue
            if merged and start - merged[-1][0] < 0.9 * self.char:
                shift = round(10 * (start - merged[-1][0]) / self.char)
                merged[-1][1] &= (byte << 1 << shift | (1 << shift) - 1) >> 1 & 0xFF
            else:
                merged.append([start, byte])
        return merged

    def seen_by(self, adapter):
        if adapter == "exact":
            return byte_log((start, byte, "") for start, byte in self.characters())
        return hex_log(ADAPTERS[adapter]([(start + self.char, byte) for start, byte in self.characters()], self.char))

    def flip(self, odds, after_edge=False, during=(0, float("inf"))):
        """A `spoil` that inverts one bit in that share of the frames."""
        def spoil(data, now):
            if self.rng.random() >= odds or not during[0] <= now < during[1]:
                return data
            places = [(at, bit) for at in range(len(data)) for bit in range(1, 8)
                      if not after_edge or (data[at] >> bit ^ data[at] >> bit - 1) & 1]
            at, bit = self.rng.choice(places)
            return data[:at] + bytes([data[at] ^ 1 << bit]) + data[at + 1:]
        return spoil

    def spoil_everybody(self, spoil):
        for sender in (self.master, *self.stations):
            sender.spoil = spoil
