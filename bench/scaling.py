"""One hard set on many threads and on several workers, and what its proof costs."""

import csv
import math
import resource
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import geometric_mean, stdev

from rig import Rig, Run
from sweeps import sweep

POINTS = 1300
# Each of these normal sets takes one thread 20 to 70 units.
SEEDS = (1, 2, 4, 6, 7, 9, 10, 12)
# Below this, starting the search is much of it.
LEAST_HARD_WORK = 5
WORK_FIELDS = ["work", "total_work", "cpu_seconds"]


def sweep_file(rig: Rig, seed: int) -> Path:
    block = f'generator = "normal"\nsizes = [{POINTS}]\nseed = {seed}'
    return rig.write(f"seed{seed}.toml", f'time_limit = "1h"\n[[instances]]\n{block}\n')


def solve(rig: Rig, seed: int, width: int) -> Run:
    points = rig.generate("normal", POINTS, seed)
    return rig.measure("solve", points, f"--threads={width}", "--work-limit=300")


def costs(figures: list[float]) -> str:
    return "work {:.2f}, in all {:.1f}, {:.0f} processor s".format(*figures)


def workers(rig: Rig) -> Iterator[str]:
    """By the clock. Luck moves a set's figure by a factor of two, so it takes many."""
    speedups = []
    for seed in range(1, 41):
        [one] = sweep(rig, sweep_file(rig, seed), 1)[1]
        if float(one["work"]) < LEAST_HARD_WORK:
            continue
        [two] = sweep(rig, sweep_file(rig, seed), 2)[1]
        times = [f"{float(row['seconds']):.1f} s {row['status']}" for row in (one, two)]
        yield f"{one['instance']}: one worker {times[0]}, two {times[1]}"
        speedups.append(float(one["seconds"]) / float(two["seconds"]))
    error = math.exp(stdev(map(math.log, speedups)) / math.sqrt(len(speedups)))
    yield (
        f"on {len(speedups)} sets, two workers are {geometric_mean(speedups):.2f} times "
        f"as fast, with a standard error of a factor {error:.2f}"
    )


def start(rig: Rig, running: ExitStack, *arguments: str) -> subprocess.Popen[str]:
    process = subprocess.Popen(
        [rig.melt, *arguments], cwd=rig.folder, stderr=subprocess.PIPE, text=True
    )
    running.enter_context(process)
    running.callback(process.terminate)
    return process


def cluster(rig: Rig) -> Iterator[str]:
    """Four workers of four slots, in counted work."""
    speedups = []
    with ExitStack() as running:
        head = start(rig, running, "coordinator", "--state=.melt", "--listen=127.0.0.1:0")
        next(line for line in head.stderr or [] if "--join" in line)
        for _ in range(4):
            start(rig, running, "worker", "--join=.melt", "--slots=4")
        for seed in SEEDS:
            rig.text("sweep", "run", sweep_file(rig, seed), "--workers=0")
            [row] = csv.DictReader(
                rig.text("sweep", "export", f"seed{seed}").splitlines()
            )
            figures = [float(row[key]) for key in WORK_FIELDS]
            yield f"{row['instance']}, {row['status']}: {costs(figures)}"
            speedups.append(solve(rig, seed, 1).answer["work"] / figures[0])
    yield f"they are {geometric_mean(speedups):.1f} times as fast as one thread"


def threads(rig: Rig) -> Iterator[str]:
    """In counted work, so any number of cores gives the same speed-ups."""
    speedups: dict[int, list[float]] = {16: [], 64: []}
    for seed in SEEDS:
        runs = {width: solve(rig, seed, width) for width in [1, *speedups]}
        for width, run in runs.items():
            yield f"{run}, {width} threads: {costs([run.answer[it] for it in WORK_FIELDS])}"
        for width, found in speedups.items():
            found.append(runs[1].answer["work"] / runs[width].answer["work"])
    for width, found in speedups.items():
        yield f"{width} threads are {geometric_mean(found):.1f} times as fast"


def processor_seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def verifying(rig: Rig) -> Iterator[str]:
    shares = []
    for seed in SEEDS:
        run = solve(rig, seed, 1)
        before = processor_seconds_of_children()
        rig.text("verify", run.name, "answer.json")
        seconds = processor_seconds_of_children() - before
        shares.append(seconds / run.answer["cpu_seconds"])
        yield f"{run}: verified in {seconds:.1f} processor s"
    yield f"verifying takes {geometric_mean(shares):.2f} of the search's processor time"
