"""Setting several keys of one distribution at once, so that all of them hold and their order does not count."""

import math
from collections.abc import Mapping
from contextlib import suppress
from numbers import Real
from typing import Any

from reliab.base.errors import InputError
from reliab.probability.families import table_with_key

_MOST_SWEEPS = 200
_PRECISION = 1e-10


def table_with_values(table: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """The table of a distribution with other values for some keys, which may be of different forms.

    Examples:
        >>> gumbel = {"distribution": "gumbel", "location": 4.0, "scale": 0.5}
        >>> round(table_with_key(table_with_values(gumbel, {"mean": 5, "scale": 1}), "location")["location"], 3)
        4.423
    """
    if values.keys() <= table.keys():
        return {**table, **values}
    if "distribution" in values:
        table = {**table, "distribution": values["distribution"]}
    forms = {key: table_with_key(table, key) for key in sorted(values)}
    # Such as the bounds of a truncation, which stand beside any form; or a misspelling, which is refused later.
    further = {key: values[key] for key, form in forms.items() if key not in form or key == "distribution"}
    wanted = {key: values[key] for key in forms if key not in further}
    for form in (table, *forms.values()):
        if wanted.keys() <= form.keys():
            return {**form, **values}
    # No form has all the keys. Each is set in turn, until setting one no longer moves the others.
    current = dict(table)
    with suppress(InputError):
        for _ in range(_MOST_SWEEPS):
            for key, value in wanted.items():
                current = table_with_key(current, key) | {key: value}
            if all(_same(table_with_key(current, key)[key], value) for key, value in wanted.items()):
                return current | further
    given = " and ".join(f"{key} = {value}" for key, value in wanted.items())
    raise InputError(f"found no {table['distribution']} distribution with {given}. Give the keys of one of its forms.")


def _same(found: Any, wanted: Any) -> bool:
    if isinstance(found, Real) and isinstance(wanted, Real):
        return math.isclose(found, wanted, rel_tol=_PRECISION, abs_tol=_PRECISION**2)
    return bool(found == wanted)
