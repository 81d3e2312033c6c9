"""Benchmarks of `melt solve` and `melt bounds`."""

import math
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from rig import Rig, Run

FORMERLY_OPEN = ["d15112", "usa13509"]


def summary(runs: list[Run]) -> str:
    optimal = [run for run in runs if run.optimal]
    proved = sum(run.answer["upper_proved"] for run in optimal)
    inside = median(run.answer["seconds"] for run in runs)
    return (
        f"{len(optimal)} of {len(runs)} optimal, {proved} with a proof; median {inside:.4f} s inside the process and "
        f"{median(run.wall for run in runs):.4f} s outside; slowest {max(runs, key=lambda run: run.wall)}"
    )


def generated(rig: Rig, generator: str, n: int, count: int, seconds: float) -> list[Run]:
    return [
        rig.solve(rig.generate(generator, n, seed), seconds)
        for seed in range(1, count + 1)
    ]


def planar_tsplib(rig: Rig) -> list[Path]:
    files = sorted(rig.tsplib().glob("*.tsp"))
    return [
        path
        for path in files
        if any(key in path.read_text() for key in ("NODE_COORD_S", "DISPLAY_DATA_S"))
    ]


def tsplib(rig: Rig) -> Iterator[str]:
    planar = [path for path in planar_tsplib(rig) if path.stem not in FORMERLY_OPEN]
    runs = [rig.solve(path, 120) for path in planar]
    yield f"{summary(runs)}; total {sum(run.wall for run in runs):.1f} s"
    yield from (
        str(run) for run in runs if run.wall > 1 or not run.answer["upper_proved"]
    )


def formerly_open(rig: Rig) -> Iterator[str]:
    for name in FORMERLY_OPEN:
        run = rig.solve(rig.tsplib() / f"{name}.tsp", 1800)
        yield f"{run}, squared length {run.answer['lower']['squared']}"


def uniform_700(rig: Rig) -> Iterator[str]:
    runs = generated(rig, "uniform", 700, 1000, 10)
    yield summary(runs)
    yield from (str(run) for run in runs if run.wall > 5)


def large(rig: Rig) -> Iterator[str]:
    yield summary(generated(rig, "uniform", 100_000, 10, 60))


def million(rig: Rig) -> Iterator[str]:
    bounds = []
    for seed in range(1, 6):
        points = rig.generate("uniform", 1_000_000, seed)
        bounds.append(rig.measure("bounds", points).wall)
        yield str(rig.solve(points, 300))
    yield f"melt bounds: median {median(bounds):.1f} s, slowest {max(bounds):.1f} s"


def families(rig: Rig) -> Iterator[str]:
    for generator in ["lattice", "clustered"]:
        for n, count in [(700, 3), (100_000, 1)]:
            runs = generated(rig, generator, n, count, 10)
            worst = min(run.ratio for run in runs)
            yield f"{generator}, n = {n}: {summary(runs)}; ratio at least {worst:.2f}"


def normal_700(rig: Rig) -> Iterator[str]:
    for seed in range(1, 11):
        yield str(rig.solve(rig.generate("normal", 700, seed), 60))


def normal_4000(rig: Rig) -> Iterator[str]:
    for seed in range(1, 5):
        yield str(rig.solve(rig.generate("normal", 4000, seed), 300))


def normal_large(rig: Rig) -> Iterator[str]:
    yield str(rig.solve(rig.generate("normal", 100_000, 1), 60))


def dense(rig: Rig) -> Iterator[str]:
    for path in rig.dense():
        yield str(rig.solve(path, 60))


def huge(rig: Rig) -> Iterator[str]:
    for n in (10_000_000, 30_000_000):
        yield str(rig.measure("solve", rig.generate("uniform", n, 1), "--time-limit=10m"))


def highs_with_proof(rig: Rig) -> Iterator[str]:
    def size(path: Path) -> int:
        """A TSPLIB name ends in its number of points."""
        return int("".join(filter(str.isdigit, path.stem)))

    files = [path for path in planar_tsplib(rig) if size(path) <= 700]
    yield summary([rig.solve(path, 120, "--engine=highs", "--proof") for path in files])


def engines(rig: Rig) -> Iterator[str]:
    for name in ["bier127", "gr202", "gr431"]:
        for engine in ["auto", "cadical", "highs"]:
            yield f"{engine}: {rig.solve(rig.tsplib() / f'{name}.tsp', 20, f'--engine={engine}')}"


def special_positions(rig: Rig) -> Iterator[str]:
    turn = 2 * math.pi / 1_000_000
    shapes = {
        "grid": lambda i: f"{i % 1000} {i // 1000}\n",
        "parabola": lambda i: f"{i} {i * i}\n",
        "circle-in-doubles": lambda i: f"{math.cos(i * turn)!r} {math.sin(i * turn)!r}\n",
    }
    for name, row in shapes.items():
        yield str(rig.solve(rig.write(name, "".join(map(row, range(1_000_000)))), 300))


def time_limit(rig: Rig) -> Iterator[str]:
    hard, huge = rig.generate("normal", 700, 1), rig.generate("normal", 1_000_000, 1)
    for points, seconds, options in [
        (hard, 3, []),
        (hard, 8, ["--engine=highs"]),
        (hard, 8, ["--engine=cadical"]),
        (rig.generate("normal", 200, 1), 8, ["--method=paper"]),
        (huge, 5, []),
        (huge, 20, []),
    ]:
        run = rig.solve(points, seconds, *options)
        yield f"limit {seconds} s {' '.join(options)}: {run}"
