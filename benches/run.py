"""Measures Sharelog on loopback, beside its baselines. docs/performance.md explains the figures."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import large_files
import notices
import pages
import primary
import scale
import small_files
import sustained
from processes import Broken

PARTS = {part.__name__: part for part in (small_files, sustained, large_files, pages, notices, primary, scale)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all unless given")
    parser.add_argument("--runs", type=int, default=3, help="how many runs a median is taken of")
    parser.add_argument("--seconds", type=int, default=5, help="the length of one run of wrk")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")

    processor = next(line for line in Path("/proc/cpuinfo").read_text().splitlines() if "model name" in line)
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    print(f"{os.cpu_count()} cores of {processor.partition(': ')[2]}, {memory:.0f} GiB")
    for name in args.parts or PARTS:
        # Not /tmp, which may be in memory, where fsync is free.
        with tempfile.TemporaryDirectory(prefix="sharelog-bench-", dir="/var/tmp") as scratch:
            try:
                PARTS[name].measure(Path(scratch), args.runs, args.seconds)
            except Broken as cause:
                sys.exit(f"The benchmark failed: {cause}")


if __name__ == "__main__":
    main()
