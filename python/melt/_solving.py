"""Solving, bounding and verifying one point set."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any, Literal

from . import _coordinates, _native, _notices, _results
from ._arguments import FilePath, Limits, Time, file_content, whole_number
from ._coordinates import Points
from ._results import Bounds, Solution, Verdict

MAX_U64 = 2**64 - 1


def solve(
    points: Points,
    *,
    time_limit: Time | None = None,
    threads: int | None = None,
    proof: bool = False,
    method: Literal["auto", "paper"] = "auto",
    engine: Literal["auto", "highs", "cadical"] = "auto",
    search: str | None = None,
    formulation: str | None = None,
    crossings: str | None = None,
    seed: int = 0,
    work_limit: float | None = None,
    memory: int | None = None,
    params: Mapping[str, float | str] | None = None,
) -> Solution:
    """Finds a triangulation whose shortest edge is longest.

    `points` is an array of the shape (n, 2) or any sequence of pairs. A float means its
    shortest decimal; int, Decimal and str are exact.

    After `time_limit` (seconds, a timedelta, or a text like "2m") the best answer so far
    comes back with the status "bounded". `threads` is one per core by default. `proof`
    keeps the upper bound's proof however large it is. With `work_limit`, the same call
    gives the same answer on any machine. `memory` is in bytes, and `params` is a dict like
    {"restart": "off"}. The other keywords take the values of the flags of `melt solve`.
    """
    limits = Limits(time_limit, threads)
    keywords = {
        "method": method,
        "engine": engine,
        "proof": proof,
        "search": search,
        "formulation": formulation,
        "crossings": crossings,
        "seed": whole_number("seed", seed, 0, MAX_U64),
        "work_limit": work_limit,
        "memory": None if memory is None else whole_number("memory", memory, 0, MAX_U64),
        "params": {name: str(value) for name, value in (params or {}).items()},
    }
    coordinates = _coordinates.from_points(points)
    document, corners = _native.solve(coordinates, _notices.of(points), limits, keywords)
    return _results.parse_solution(document, corners, coordinates)


def bounds(
    points: Points, *, time_limit: Time | None = None, threads: int | None = None
) -> Bounds:
    """Computes only the hull and non-separated bounds. The arguments are `solve`'s."""
    limits = Limits(time_limit, threads)
    coordinates = _coordinates.from_points(points)
    return _results.parse_bounds(_native.bounds(coordinates, _notices.of(points), limits))


def verify(
    points: Points,
    solution: Solution | Mapping[str, Any] | FilePath,
    *,
    time_limit: Time | None = None,
) -> Verdict:
    """Checks a solution in exact arithmetic, and raises `Rejected` if it is false.

    `solution` is a result of `solve`, or the JSON of `melt solve --json`: as its text,
    parsed, or in a file. Only the verdict's `optimal_proved` says that it is optimal.

    A solution that is not checked within `time_limit` raises `TimeoutError`, and one that
    is too large to check `MemoryError`. Neither says that it is false.
    """
    limits = Limits(time_limit, None)
    if isinstance(solution, Solution):
        document = solution.to_json().encode()
    elif isinstance(solution, Mapping):
        document = json.dumps(dict(solution)).encode()
    elif isinstance(solution, str) and solution.lstrip().startswith("{"):
        document = solution.encode()
    else:
        document = file_content(solution)
    verdict = _native.verify(_coordinates.from_points(points), document, limits)
    return _results.parse_verdict(verdict)
