"""A semi-probabilistic assessment of piping: characteristic values give safety factors, and those a probability."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtr

from reliab.assessment.safety_factors import SUB_MECHANISMS, piping_beta
from reliab.assessment.trajectory_file import CharacteristicValues
from reliab.base.errors import InputError, unknown
from reliab.batch.job import Answer
from reliab.core.mechanism import LimitState, as_limit_state
from reliab.core.systems import system_of
from reliab.tables import Table


def inputs_of(rule: CharacteristicValues) -> tuple[str, ...]:
    return as_limit_state(rule.limit_state).inputs


def quantities_of(rule: CharacteristicValues) -> set[str]:
    """Every name that the limit state describes. A table may well hold what another program found for them."""
    return {name.rpartition(".")[2] for name in as_limit_state(rule.limit_state).descriptions}


def from_characteristic_values(table: Table, rows: Sequence[int], rule: CharacteristicValues) -> dict[int, Answer]:
    """The answer for each row, by the quantities `factor_uplift`, `factor_heave` and `factor_sellmeijer`."""
    limit_state = as_limit_state(rule.limit_state)
    for name in rule.parameters:
        if name not in (*limit_state.inputs, *limit_state.ignores):
            raise InputError(f"characteristic_values.parameters: {unknown('input', name, limit_state.inputs)}")
        if name in table:
            raise InputError(f"both characteristic_values.parameters and a column of {table.source} set {name}.")
    values = {name: np.full(len(rows), value) for name, value in rule.parameters.items() if name in limit_state.inputs}
    for name in limit_state.inputs:
        if name in table or not (name in values or name in limit_state.defaults):
            table.require_unit(name, limit_state.units.get(name, ""))
            values[name] = np.array([table.number(row, name) for row in rows])
    with np.errstate(all="ignore"):
        quantities = {name.rpartition(".")[2]: each for name, each in limit_state.evaluate(values)[1].items()}
    factors = {name: quantities[f"factor_{name}"] for name in SUB_MECHANISMS if f"factor_{name}" in quantities}
    if not factors:
        raise InputError(f"characteristic_values: '{rule.limit_state}' gives no safety factor for piping. Use piping.")
    answers = {}
    for index, row in enumerate(rows):
        beta = piping_beta(rule.norm, **{name: float(each[index]) for name, each in factors.items()})
        doubts = _outside_range(limit_state, {name: each[index] for name, each in values.items()})
        answers[row] = {"status": "converged", "probability": float(ndtr(-beta)), "warnings": list(doubts)}
    return answers


def _outside_range(limit_state: LimitState, values: dict[str, float]) -> Iterator[str]:
    system = system_of(limit_state)
    for member in system.members.values() if system else [limit_state]:
        yield from (text.replace(" at the design point", "") for text in member.range_warnings(values))
