"""Sums of blocks on road networks: against the merged oracle, and as the blocks grow in number."""

import argparse
import re
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from road_grids import write_grid


class Run(NamedTuple):
    seconds: float
    sweeps: int
    megabytes: float


def run(command: list[str]) -> Run:
    """The peak of memory is read while the program runs, as Linux hands a parent's down at exit."""
    began, peak = time.perf_counter(), 0
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as program:
        while program.poll() is None:
            found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{program.pid}/status").read_text())
            peak = int(found[1]) if found else peak
            time.sleep(0.001)
        seconds, output = time.perf_counter() - began, program.communicate()[0]
    if program.returncode != 0:
        raise SystemExit(f"{command} failed:\n{output}")
    return Run(seconds, int(output.split("oracle calls:")[1]), peak / 1000)


def best(command: list[str]) -> Run:
    return min(run(command) for _ in range(3))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("traffic", help="the built example")
    parser.add_argument("--networks", type=Path, help="a folder of TNTP files")
    given = parser.parse_args()

    print("| network | sweeps to 1e-10 | merged, to 1e-6 | time over the merged one's |")
    print("| --- | --- | --- | --- |")
    for net in sorted(given.networks.glob("*_net.tntp")) if given.networks else []:
        command = [given.traffic, str(net), str(net).replace("_net.", "_trips.")]
        own, merged = best([*command, "--gap", "1e-10"]), best([*command, "--method", "corrective"])
        cells = own.sweeps, merged.sweeps, f"{own.seconds / merged.seconds:.2f}"
        print("|", net.name.removesuffix("_net.tntp"), "| {} | {} | {} |".format(*cells))

    print("\n| blocks | sweeps to 1e-10 | ms a sweep | MB |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for zones in (32, 100, 317):
            files = write_grid(Path(folder, "grid"), 30, zones, load=0.5)
            own = best([given.traffic, *files, "--gap", "1e-10"])
            each = 1000 * own.seconds / own.sweeps
            print(f"| {zones * (zones - 1):,} | {own.sweeps} | {each:.0f} | {own.megabytes:.0f} |")


if __name__ == "__main__":
    main()
