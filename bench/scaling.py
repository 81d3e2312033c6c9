"""One hard set on more and more workers: measured for two, and estimated beyond."""

import gzip
import json
from collections import defaultdict
from collections.abc import Iterator
from statistics import geometric_mean
from typing import Any

from rig import Rig
from sweeps import sweep

# Generator, size and seed. These are the first ten seeds that take one thread over 8 s.
SETS = [("normal", 1000, seed) for seed in (1, 6, 9, 10, 13, 15, 16, 17, 18, 20)]
# As in the solver's schedule: these lines take any number of copies, and the others
# take so many workers together.
DIVISIBLE_LINES = {
    ("triangles", "first-open"),
    ("repair", "first-open"),
    ("restart", "first-open"),
    ("refit", "first-open"),
}
OTHER_WORKERS = 7


def workers(rig: Rig) -> Iterator[str]:
    speedups: dict[str, list[float]] = {}
    for generator, n, seed in SETS:
        block = f'generator = "{generator}"\nsizes = [{n}]\nseed = {seed}'
        spec = rig.write("hard.toml", f'time_limit = "60s"\n[[instances]]\n{block}\n')
        [two] = sweep(rig, spec, 2)[1]
        [one] = sweep(rig, spec, 1)[1]
        tests = stored_tests(rig, "hard")
        times = [f"{float(row['seconds']):.1f} s {row['status']}" for row in (one, two)]
        yield f"{one['instance']}: one worker {times[0]}, two {times[1]}"
        for name, seconds in {
            "2 workers, measured": float(two["seconds"]),
            "many, estimated if copies gain nothing": replay(tests, 0),
            "16, estimated if copies divide the work": replay(tests, 16),
            "256, estimated if copies divide the work": replay(tests, 256),
        }.items():
            speedups.setdefault(name, []).append(float(one["seconds"]) / seconds)
    for name, factors in speedups.items():
        yield f"{name}: {geometric_mean(factors):.2f} times as fast"


def stored_tests(rig: Rig, name: str) -> list[dict[str, Any]]:
    rig.text("sweep", "backup", name, "--out", "backup.gz")
    with gzip.open(rig.folder / "backup.gz") as lines:
        [result] = [line["result"] for line in map(json.loads, lines) if "result" in line]
    return list(result["tests"])


def replay(tests: list[dict[str, Any]], count: int) -> float:
    """The seconds for one worker's tests, if the lines run side by side on `count`.

    A test that moves a bound must wait for the one that did so before, and for the tests
    of its own line in between. All other tests cost nothing.
    """
    copies = max(1, (count - OTHER_WORKERS) // len(DIVISIBLE_LINES))
    total = 0.0
    since_gain: dict[tuple[str, str], float] = defaultdict(float)
    bounds = (tests[0]["lower_index"], tests[0]["upper_index"])
    for ended in tests:
        line = (ended["test"]["model"], ended["test"].get("aim", "first-open"))
        since_gain[line] += ended["seconds"]
        if bounds != (ended["lower_index"], ended["upper_index"]):
            bounds = (ended["lower_index"], ended["upper_index"])
            share = copies if line in DIVISIBLE_LINES else 1
            total += since_gain[line] / share
            since_gain.clear()
    return total
