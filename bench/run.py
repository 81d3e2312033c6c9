#!/usr/bin/env python3
"""Runs the benchmarks of docs/benchmarks.md, and prints one line of figures for each."""

import argparse
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from multiprocessing import Process
from pathlib import Path

import questions
import scaling
import solves
import sweeps
import work
from rig import ROOT, Rig

GROUPS: dict[str, Callable[[Rig], Iterator[str]]] = {
    "tsplib": solves.tsplib,
    "open": solves.formerly_open,
    "uniform-700": solves.uniform_700,
    "large": solves.large,
    "million": solves.million,
    "families": solves.families,
    "normal-700": solves.normal_700,
    "normal-4000": solves.normal_4000,
    "normal-large": solves.normal_large,
    "dense": solves.dense,
    "huge": solves.huge,
    "engines": solves.engines,
    "highs-proof": solves.highs_with_proof,
    "special": solves.special_positions,
    "time-limit": solves.time_limit,
    "least-length": questions.least_length,
    "polygons": questions.polygons,
    "threads": scaling.threads,
    "verifying": scaling.verifying,
    "work": work.unit,
    "subsolvers": work.subsolvers,
    "sweep-tsplib": sweeps.tsplib,
    "sweep-paper": sweeps.papers_experiment,
    "sweep-bounds": sweeps.figure_18,
    "sweep-solved": sweeps.figure_18_solved,
    "sweep-baseline": sweeps.default_against_paper,
    "sweep-workers": scaling.workers,
    "sweep-cluster": scaling.cluster,
    "sweep-million": sweeps.million,
    "queue": sweeps.queue,
    "head-node": sweeps.head_node,
}


def run_group(name: str, melt: Path, args: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        tsplib, dense = (path and path.resolve() for path in (args.tsplib, args.dense))
        rig = Rig(melt.resolve(), Path(folder), tsplib, args.optima, dense)
        try:
            for line in GROUPS[name](rig):
                print(f"{name}: {line}", flush=True)
        except FileNotFoundError as missing:
            print(f"{name}: skipped, {missing}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "groups", nargs="*", metavar="GROUP", help=f"{', '.join(GROUPS)} (default: all)"
    )
    parser.add_argument(
        "--tsplib", type=Path, help="a folder with the TSPLIB files; their groups need it"
    )
    parser.add_argument(
        "--dense", type=Path, help="a folder of clustered .xy files, for the group dense"
    )
    parser.add_argument(
        "--optima",
        type=Path,
        help="a CSV of known optima (file, index, squared) to compare with",
    )
    parser.add_argument(
        "--melt", type=Path, help="the binary to measure (default: build it)"
    )
    args = parser.parse_args()
    if unknown := set(args.groups) - GROUPS.keys():
        parser.error(f"unknown groups: {', '.join(sorted(unknown))}")
    if args.melt is None:
        subprocess.run(
            ["cargo", "build", "--release", "--locked", "--bin", "melt"],
            cwd=ROOT,
            check=True,
        )
    melt = args.melt or ROOT / "target/release/melt"
    for name in args.groups or GROUPS:
        # A child's peak memory starts at its parent's, which an earlier group may have grown.
        group = Process(target=run_group, args=(name, melt, args))
        group.start()
        group.join()
        if group.exitcode:
            raise SystemExit(f"{name}: failed")


if __name__ == "__main__":
    main()
