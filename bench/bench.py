"""Run tap485 and its peers side by side on the same work, and print a Markdown table.

usage: bench.py TAP485 [PART...]     the parts are pcap, series, sigrok, live, delay, noise and size; by default, all
"""

import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "captures"))

from listening import delay, live  # noqa: E402
from measuring import Row  # noqa: E402
from reading import noise, pcap, series, sigrok  # noqa: E402
from size import size  # noqa: E402

PARTS: dict[str, Callable[[str, Path], Iterator[Row]]] = {
    "pcap": pcap, "series": series, "sigrok": sigrok, "live": live, "delay": delay, "noise": noise, "size": size}


def main(tool: str, parts: list[str]) -> None:
    if unknown := [part for part in parts if part not in PARTS]:
        raise SystemExit(f"bench: there is no part '{unknown[0]}'; the parts are {', '.join(PARTS)}")
    print("| work | tap485 | peer | faster by |\n|---|---|---|---|")
    for part in parts or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            for row in PARTS[part](tool, Path(folder)):
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
