"""Carries a file's notices from `read` to the results, on the array of its points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


class NoticedArray(np.ndarray):
    """An array whose copies, slices and multiples keep its notices."""

    _notices: Sequence[str]

    def __array_finalize__(self, source: object) -> None:
        self._notices = of(source)

    def __array_wrap__(self, array: Any, *_: Any, **__: Any) -> Any:
        # A subclass would else get arrays without axes from `max` and the like.
        return array[()] if array.ndim == 0 else attach(array, self._notices)

    def __reduce__(self) -> tuple[Any, ...]:
        return attach, (np.asarray(self), self._notices)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def attach(points: NDArray[Any], notices: Sequence[str]) -> NDArray[Any]:
    if not notices:
        return points
    noticed = points.view(NoticedArray)
    noticed._notices = notices
    return noticed


def of(points: object) -> Sequence[str]:
    return points._notices if isinstance(points, NoticedArray) else ()
