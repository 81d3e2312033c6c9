"""Benchmarks in counted work: what a unit is, and what each subsolver is worth."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean, mean
from tempfile import TemporaryDirectory

from rig import Rig, Run
from solves import planar_tsplib

SUBSOLVERS = ["local-search", "restart", "separators", "windows", "probing"]
SEEDS = range(1, 6)
WORK_LIMIT = 5
# No run closes these within the limit, so they are judged by their bounds.
OPEN_SETS = ["sipu-s3", "sipu-unbalance"]
LEFT_OUT = ["graves-ring_noisy", "other-chameleon_t4_8k", "sipu-birch1"]


def generated(rig: Rig, generator: str, n: int, count: int) -> list[Path]:
    return [rig.generate(generator, n, seed) for seed in range(1, count + 1)]


def solve(rig: Rig, points: Path, *options: str) -> Run:
    """One thread, in a folder of its own, so that several can run at once."""
    with TemporaryDirectory() as folder:
        own = replace(rig, folder=Path(folder))
        return own.measure("solve", points, "--threads=1", *options)


def unit(rig: Rig) -> Iterator[str]:
    groups = {
        "tsplib": planar_tsplib(rig),
        "uniform-700": generated(rig, "uniform", 700, 200),
        "large": generated(rig, "uniform", 100_000, 10),
        "million": generated(rig, "uniform", 1_000_000, 2),
        "normal-700": generated(rig, "normal", 700, 3),
        "normal-large": generated(rig, "normal", 100_000, 1),
        "dense": rig.dense(),
    }
    for name, files in groups.items():
        runs = [solve(rig, path, f"--work-limit={WORK_LIMIT}").answer for path in files]
        # Reading the file is no part of the search, and has no phase.
        seconds = sum(sum(run["phase_seconds"].values()) for run in runs)
        work = sum(run["work"] for run in runs)
        yield f"{name}: {seconds / work:.2f} s for a unit, over {work:.1f} units"


def switch_off_in_turn(rig: Rig, points: Path, seed: int) -> dict[str, Run]:
    options = [f"--seed={seed}", f"--work-limit={WORK_LIMIT}"]
    whole = solve(rig, points, *options)
    called = [subsolver["name"] for subsolver in whole.answer["subsolvers"]]
    runs = {"none": whole}
    for name in SUBSOLVERS:
        # Without a subsolver that it never called, the search is the very same.
        is_same = name not in called
        runs[name] = (
            whole if is_same else solve(rig, points, *options, f"--param={name}=off")
        )
    return runs


def penalised_work(run: Run) -> float:
    return float(run.answer["work"]) if run.optimal else 2.0 * WORK_LIMIT


def subsolvers(rig: Rig) -> Iterator[str]:
    groups = {
        "tsplib": planar_tsplib(rig),
        "uniform-700": generated(rig, "uniform", 700, 100),
        "large": generated(rig, "uniform", 100_000, 10),
        "normal-400": generated(rig, "normal", 400, 5),
        "dense": [path for path in rig.dense() if path.stem not in OPEN_SETS + LEFT_OUT],
        "open": [path for path in rig.dense() if path.stem in OPEN_SETS],
    }
    for group, files in groups.items():
        with ThreadPoolExecutor(os.cpu_count()) as cores:
            jobs = [
                cores.submit(switch_off_in_turn, rig, path, seed)
                for path in files
                for seed in SEEDS
            ]
        for off in jobs[0].result():
            runs = [job.result()[off] for job in jobs]
            yield (
                f"{group}, {off} off: mean work {mean(map(penalised_work, runs)):.3f}, "
                f"{sum(not run.optimal for run in runs)} of {len(runs)} open, "
                f"ratio {geometric_mean(run.ratio for run in runs):.3f}"
            )
