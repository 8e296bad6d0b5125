"""The plain values that the parts pass to each other."""

import math
from collections.abc import Mapping
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Columns = Mapping[str, Array]
"""Equally long arrays by name: a row is one realisation of all of them."""

V = TypeVar("V")


class FrozenDict(dict[str, V]):
    """A dictionary that cannot change and, unlike a mapping proxy, can be pickled."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("this mapping cannot be changed; copy it with dict(...)")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


class _FrozenThroughout(FrozenDict[Any]):
    """Marks the work of `frozen`, which need not be done twice."""


_IMMUTABLE = frozenset({type(None), str, int, bool, _FrozenThroughout})


def frozen(value: Any) -> Any:
    """An immutable copy that strict JSON can hold: NaN and infinities become None."""
    if type(value) in _IMMUTABLE:
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, (str, int)):
        return value
    if isinstance(value, dict):  # before the slower test for any mapping
        return _FrozenThroughout(zip(map(str, value), map(frozen, value.values()), strict=True))
    if isinstance(value, (list, tuple)):
        return tuple(map(frozen, value))
    if isinstance(value, np.ndarray) and value.ndim in (1, 2) and value.dtype == float and np.isfinite(value).all():
        return tuple(value.tolist() if value.ndim == 1 else map(tuple, value.tolist()))
    if isinstance(value, (np.ndarray, np.generic)):
        return frozen(value.tolist())
    if isinstance(value, Mapping):
        return frozen(dict(value))
    return value


def thawed(value: Any) -> Any:
    """A copy made of ordinary dictionaries and lists."""
    if isinstance(value, Mapping):
        return {key: thawed(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [thawed(item) for item in value]
    return value
