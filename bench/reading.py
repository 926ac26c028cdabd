"""How fast files are read, beside the programs that read them too."""

import random
import zipfile
from collections.abc import Iterator
from pathlib import Path

from made_up_bus import DEVICES, poll_cycle, write_capture
from measuring import Row, against, measure, run_once


def pcap(tool: str, folder: Path) -> Iterator[Row]:
    path = folder / "million.pcap"
    write_capture(tool, path, 1_000_000)
    peer, check, anew, read = measure(["tshark", "-r", str(path)], [tool, "check", str(path)],
                                      [tool, "check", str(path), *DEVICES], [tool, "read", str(path)], runs=15)
    yield against("`check`, 1 million frames, five profiles", check, "tshark -r", peer)
    yield against("`check -d ...`, which judges them anew", anew, "tshark -r", peer)
    yield against("`read` to text, the same file", read, "tshark -r", peer)
    path.unlink()
    write_capture(tool, path, 10_000_000)
    for command in ("check", "read"):
        cost = run_once([tool, command, str(path)])
        yield f"`{command}`, 10 million frames", f"{cost.seconds:.1f} s, {cost.megabytes:.1f} MB", "", ""


def series(tool: str, folder: Path) -> Iterator[Row]:
    """tshark reads one file at a time, so mergecap joins them for it."""
    write_capture(tool, folder / "bus.pcapng.gz", 1_000_000, "--rotate-time", "2h")
    files = sorted(str(path) for path in folder.iterdir())
    peer = ["bash", "-o", "pipefail", "-c", 'mergecap -a -w - "$@" | tshark -r - || exit 2', "peer", *files]
    theirs, check, read = measure(peer, [tool, "check", str(folder)], [tool, "read", str(folder)])
    yield against(f"`check`, 1 million frames in {len(files)} .pcapng.gz files", check, "mergecap \\| tshark", theirs)
    yield against("`read` to text, the same series", read, "mergecap \\| tshark", theirs)


def sigrok(tool: str, folder: Path) -> Iterator[Row]:
    """Five minutes of a 9600 baud bus, sampled at 960 kHz."""
    rng, path, per_bit = random.Random(1), folder / "bus.sr", 100
    waves = [b"".join(bytes([bit]) * per_bit for bit in (0, *(byte >> i & 1 for i in range(8)), 1))
             for byte in range(256)]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", "[device 1]\ncapturefile=logic-1\ntotal probes=1\nsamplerate=960 kHz\n"
                                     "probe1=RX\nunitsize=1\n")
        part, samples = 0, 0
        while samples < 300 * 9600 * per_bit:
            chunk = b"".join(b"\1" * (200 * per_bit) + b"".join(waves[byte] for byte in frame)
                             for _ in range(8) for frame in poll_cycle(rng))
            part, samples = part + 1, samples + len(chunk)
            archive.writestr(f"logic-1-{part}", chunk)
    peer = ["sigrok-cli", "-i", str(path), "-P", "uart:rx=RX:baudrate=9600,modbus:cschannel=RX:scchannel=RX",
            "-A", "modbus"]
    ours, theirs = measure([tool, "read", str(path)], peer)
    yield against("`read`, a .sr file of 5 minutes at 960 kHz", ours, "sigrok-cli -P uart,modbus", theirs)


def noise(tool: str, folder: Path) -> Iterator[Row]:
    rng, path = random.Random(1), folder / "noise.log"
    for megabytes in (10, 100):
        with path.open("w") as log:
            log.writelines(f"{i * 0.0333:.4f} {rng.randbytes(32).hex(' ')}\n" for i in range(1, megabytes * 31250 + 1))
        [cost] = measure([tool, "check", str(path)])
        yield f"`check`, {megabytes} MB of pure noise", f"{cost.seconds:.2f} s, {cost.megabytes:.1f} MB", "", ""
