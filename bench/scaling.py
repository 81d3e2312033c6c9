"""One hard set on one worker and on two."""

from collections.abc import Iterator
from statistics import geometric_mean

from rig import Rig
from sweeps import sweep

# Generator, size and seed. Each takes one thread several seconds.
SETS = [("normal", 1000, seed) for seed in (1, 6, 9, 10, 13, 15, 16, 17, 18, 20)]


def workers(rig: Rig) -> Iterator[str]:
    speedups = []
    for generator, n, seed in SETS:
        block = f'generator = "{generator}"\nsizes = [{n}]\nseed = {seed}'
        spec = rig.write("hard.toml", f'time_limit = "60s"\n[[instances]]\n{block}\n')
        [two] = sweep(rig, spec, 2)[1]
        [one] = sweep(rig, spec, 1)[1]
        times = [f"{float(row['seconds']):.1f} s {row['status']}" for row in (one, two)]
        yield f"{one['instance']}: one worker {times[0]}, two {times[1]}"
        speedups.append(float(one["seconds"]) / float(two["seconds"]))
    yield f"two workers are {geometric_mean(speedups):.2f} times as fast"
