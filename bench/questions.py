"""Benchmarks of the least total length, and of domains."""

import json
import math
import random
import re
from collections import Counter
from collections.abc import Callable, Iterator

from rig import Rig, Run
from solves import planar_tsplib

CLOSED_GAP = 1e-9
CORNERS = 100_000


def closed_gaps(runs: list[Run]) -> str:
    lengths = [run.answer["least_length"] for run in runs if run.optimal]
    closed = Counter(it["rests_on"] for it in lengths if it["gap"] < CLOSED_GAP)
    slowest = max(runs, key=lambda run: run.wall)
    return f"{closed.total()} of {len(runs)} closed, {dict(closed)}; slowest {slowest}"


def least_length(rig: Rig) -> Iterator[str]:
    def dimension(text: str) -> int:
        return int(re.findall(r"DIMENSION\D*(\d+)", text)[0])

    small = [path for path in planar_tsplib(rig) if dimension(path.read_text()) <= 700]
    uniform = [rig.generate("uniform", 5000, seed) for seed in range(1, 11)]
    yield closed_gaps([rig.solve(path, 60, "--minimise=length") for path in small])
    runs = [rig.solve(path, 60, "--minimise=length") for path in uniform]
    yield closed_gaps(runs)
    yield from (f"{run}, gap {run.answer['least_length']['gap']:.1e}" for run in runs)


def polygons(rig: Rig) -> Iterator[str]:
    """Simple polygons: some that are star-shaped around the origin, and a winding band."""
    generator = random.Random(1)

    def solve(name: str, ring: list[tuple[float, float]]) -> str:
        geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
        path = rig.write(f"{name}.geojson", json.dumps(geometry))
        return str(rig.solve(path, 60, "--constrained"))

    def bank(height: float) -> list[tuple[float, float]]:
        places = [20 * (at + generator.random()) / CORNERS for at in range(CORNERS // 2)]
        return [(x, height + math.sin(3 * x)) for x in places]

    def noisy(depth: float) -> Callable[[float], float]:
        return lambda _: generator.uniform(1 - depth, 1)

    def wavy(lobes: int) -> Callable[[float], float]:
        return lambda angle: 1 + 0.3 * math.sin(lobes * angle)

    radii: dict[str, Callable[[float], float]] = {
        "convex": lambda _: 1,
        "spiky": lambda _: generator.uniform(0.5, 1),
        **{f"noise{depth}": noisy(depth) for depth in (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)},
        **{f"lobes{lobes}": wavy(lobes) for lobes in (3, 4, 6, 10, 20, 50, 150, 500)},
    }
    for name, radius in radii.items():
        angles = [
            2 * math.pi * (at + generator.random()) / CORNERS for at in range(CORNERS)
        ]
        ring = [(r * math.cos(a), r * math.sin(a)) for a in angles for r in [radius(a)]]
        yield solve(name, ring)
    yield solve("band", bank(0) + bank(1)[::-1])
