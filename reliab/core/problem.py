"""A problem: a limit state, a stochastic model, perhaps a site, and parameter values."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any, Protocol

import numpy as np

from reliab.base.errors import InputError, nearest, unknown
from reliab.base.values import Array, Columns, FrozenDict
from reliab.core.inputs import input_records, problem_report
from reliab.core.joint import from_joint
from reliab.core.mechanism import LimitState, as_limit_state
from reliab.core.model import StochasticModel
from reliab.core.prefixes import refuse_replaced_parts, units_of
from reliab.core.site import Site, inputs_of
from reliab.core.variables import Variables
from reliab.display.blocks import Block, Line
from reliab.display.presenting import Presentable, Record
from reliab.probability.families import marginal_from, table_of, table_with_key
from reliab.probability.restating import table_with_values


class Source(Protocol):
    """The description from which a problem was built, and can be built again with other values."""

    @property
    def table(self) -> Mapping[str, Any]: ...

    def has(self, name: str) -> bool: ...

    def value_of(self, name: str) -> Any: ...

    def build(self, parameters: Mapping[str, Any], changes: Mapping[str, Any]) -> "Problem": ...


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem(Presentable):
    """What a solver solves. Immutable and picklable.

    Args:
        limit_state: A function, or the name of a registered limit state.
        model: OpenTURNS distributions by name, a joint distribution, or a stochastic model such as `Variables`.
        parameters: Fixed values of inputs.
        site: The steps from the model's regional loads to the local ones that the limit state takes.
        title: The heading of reports; by default the name of the limit state.
        units: Units by name, beside those that the limit state states.

    Examples:
        >>> import openturns as ot
        >>> problem = Problem(lambda R, S, k: R - k * S, {"R": ot.Normal(4, 1), "S": ot.Normal(2, 1)}, {"k": 1})
        >>> problem.with_values({"k": 1.5, "R.mean": 5}).parameters
        {'k': 1.5}
    """

    limit_state: LimitState
    model: StochasticModel
    parameters: Mapping[str, Any]
    site: tuple[Site, ...]
    title: str
    units: Mapping[str, str]
    source: Source | None = field(default=None)

    def __init__(
        self,
        limit_state: Any,
        model: Any,
        parameters: Mapping[str, Any] | None = None,
        *,
        site: Site | Iterable[Site] = (),
        title: str = "",
        units: Mapping[str, str] | None = None,
        source: Source | None = None,
    ) -> None:
        mechanism = as_limit_state(limit_state)
        given = dict(parameters or {})
        if isinstance(model, Mapping):
            given |= {name: value for name, value in model.items() if isinstance(value, Real)}
            model = Variables({name: value for name, value in model.items() if not isinstance(value, Real)})
        elif hasattr(model, "getDescription"):
            settled = {*given, *mechanism.defaults, *mechanism.variables}
            model = from_joint(model, [name for name in mechanism.inputs if name not in settled])
        elif not isinstance(model, StochasticModel):
            raise InputError('give the variables by name, as in {"R": ot.Normal(10, 1)}, or as a joint distribution.')
        if own := {name: each for name, each in mechanism.variables.items() if name not in (*model.names, *given)}:
            model = model.with_held(own)
        parts = (site,) if isinstance(site, Site) else tuple(site)
        of_site = {name: unit for part in parts for name, unit in units_of(part).items()}
        self.__dict__.update(
            limit_state=mechanism,
            model=model,
            parameters=FrozenDict(given),
            site=parts,
            title=title or mechanism.name,
            units=FrozenDict({**model.units, **of_site, **mechanism.units, **(units or {})}),
            source=source,
        )
        self._check_parameters()
        self._check_inputs()

    def __repr__(self) -> str:
        return f"Problem({self.title!r}, variables={list(self.model.names)}, parameters={self.parameters})"

    def to_records(self) -> list[Record]:
        """A record for each variable and each parameter."""
        return input_records(self)

    def blocks(self) -> list[Block]:
        heading = [] if self.title == self.limit_state.name else [Line(self.title, "heading")]
        return [*heading, *problem_report(self)]

    @property
    def file_table(self) -> Mapping[str, Any]:
        """The tables of the problem's file, with the values that were set; empty if it has no file."""
        return self.source.table if self.source else {}

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """Every name that the limit state or the site can take."""
        return tuple(dict.fromkeys([*self.limit_state.inputs, *inputs_of(self.site)]))

    @cached_property
    def used_model(self) -> StochasticModel:
        """The model without the variables that nothing uses. Solvers work on this one."""
        return self.model.restricted(self.inputs)

    def _check_parameters(self) -> None:
        for name, value in self.parameters.items():
            if name in self.model.names:
                raise InputError(f"'{name}' is both a variable and a parameter. Keep one.")
            if any(name in part.outputs and name not in part.inputs for part in self.site):
                raise InputError(f"'{name}' is a parameter, but the site computes it. Remove the parameter.")
            if isinstance(value, Real) and not math.isfinite(value):
                raise InputError(f"the parameter '{name}' should be a finite number, not {value}.")
            default = self.limit_state.defaults.get(name, 0.0)
            if isinstance(value, str) and isinstance(default, Real):
                raise InputError(f"the parameter '{name}' should be a number such as 1.5, not '{value}'.")
            # An expression shows what it uses, so there a spare parameter is harmless. Elsewhere it is a typo.
            spare = name not in self.inputs and name not in self.limit_state.ignores
            if spare and (self.limit_state.defaults or self.site or self.source is None):
                raise InputError(unknown("parameter", name, [n for n in self.inputs if n not in self.model.names]))

    def _check_inputs(self) -> None:
        available, loads = [*self.model.names, *self.parameters], list(self.model.units)
        for part in self.site:
            _require(part.inputs, available, "the site", loads)
            available += part.outputs
            loads += part.outputs
        required = [name for name in self.limit_state.inputs if name not in self.limit_state.defaults]
        _require(required, available, "the limit state", loads)
        refuse_replaced_parts(self.site, self.limit_state.inputs)
        if not self.model.names:
            raise InputError("the problem has no random variable. Give at least one a distribution.")

    def warnings(self) -> list[str]:
        """Doubts about the problem itself, which every result repeats."""
        at_default = [name for name in self.limit_state.defaults if name not in (*self.parameters, *self.model.names)]
        expected = {*self.used_model.names, *self.limit_state.ignores}
        of_parts = self.used_model.warnings() + [warning for part in self.site for warning in part.warnings()]
        if sum(part.interpolates_z for part in self.site) > 1:
            of_parts.append(
                "Z is interpolated between the nodes of the first table only; the others interpolate their loads. "
                "Set at_nodes = false in all, or solve each place by itself."
            )
        return of_parts + [
            f"The variable '{name}' is not used, while '{meant}' keeps its default. Is it misspelt?"
            for name in self.model.names
            if name not in expected and (meant := nearest(name, at_default, cutoff=0.75))
        ]

    def local(self, values: Columns, parts: int | None = None) -> dict[str, Array]:
        """The variables, and what the site (or its first `parts` parts) makes of them."""
        loads = dict(values)
        if self.site:
            size = len(next(iter(values.values())))
            wanted = set(inputs_of(self.site))
            loads |= {name: np.full(size, float(self.parameters[name])) for name in wanted & self.parameters.keys()}
            for part in self.site[:parts]:
                loads |= part(loads)
        return loads

    def at_site(self, point: Mapping[str, float]) -> tuple[dict[str, Array], list[str]]:
        """`local` for one point, and a warning for each way in which that lies outside what the site covers."""
        loads = self.local({name: np.array([value], dtype=float) for name, value in point.items()}, 0)
        warnings = []
        with np.errstate(all="ignore"):
            for part in self.site:
                warnings += part.range_warnings(loads)
                loads |= part(loads)
        return loads, warnings

    def arguments(self, values: Columns) -> dict[str, Any]:
        """What the limit state is called with for rows of variables."""
        known = {**self.parameters, **self.local(values)}
        return {name: known[name] for name in self.limit_state.inputs if name in known}

    def with_values(self, values: Mapping[str, Any]) -> "Problem":
        """A copy with other values.

        A name is a parameter, a variable (which becomes fixed), a key of a variable such as `R.mean`,
        or the dotted path of any key in the problem's file. Keys of one variable all hold together, in any order.

        Args:
            values: The new values by name, as in `{"crest_level": 5.2, "R.mean": 12}`.
        """
        for name in values:
            if "." in name and (variable := name.partition(".")[0]) in values and variable in self.model.names:
                raise InputError(f"'{variable}' is given a fixed value, so '{name}' would have no effect. Keep one.")
        problem = self
        in_source = {name: value for name, value in values.items() if self._is_in_source(name)}
        if self.source is not None and in_source:
            problem = self.source.build(self.parameters, in_source)
        keys: dict[str, dict[str, Any]] = {}
        for name in [name for name in values if name not in in_source]:
            variable, _, key = name.partition(".")
            if key and name not in self._parameter_names:
                keys.setdefault(variable, {})[key] = values[name]
            else:
                problem = problem._with_value(name, values[name])
        for variable, own in keys.items():
            marginal = marginal_from(table_with_values(problem._table_of(variable, next(iter(own))), own))
            problem = replace(problem, model=problem._model_of(variable).with_marginal(variable, marginal))
        return problem

    def _is_in_source(self, name: str) -> bool:
        is_parameter = name in self.parameters or (name in self.limit_state.inputs and name not in self.model.names)
        return self.source is not None and not is_parameter and self.source.has(name)

    @property
    def _parameter_names(self) -> list[str]:
        return [name for name in dict.fromkeys([*self.parameters, *self.inputs]) if name not in self.model.names]

    def _with_value(self, name: str, value: Any) -> "Problem":
        if name in self._parameter_names:
            return replace(self, parameters={**self.parameters, name: value})
        model = self._model_of(name)
        if not model.is_independent(name):
            raise InputError(f"'{name}' is correlated, and cannot be fixed by itself. Remove its correlations.")
        rest = model.restricted([other for other in model.names if other != name])
        return replace(self, model=rest, parameters={**self.parameters, name: value})

    def value_of(self, name: str) -> Any:
        """The present value of anything that `with_values` can set; for a variable, its median."""
        if self.source is not None and self._is_in_source(name):
            return self.source.value_of(name)
        if name in self._parameter_names:
            return self.parameters.get(name, self.limit_state.defaults.get(name))
        variable, _, key = name.partition(".")
        if key:
            return table_with_key(self._table_of(variable, key), key).get(key)
        return self._model_of(variable).marginals[variable].median()

    def _model_of(self, variable: str) -> Variables:
        if variable not in self.model.names:
            raise InputError(unknown("parameter or variable", variable, [*self._parameter_names, *self.model.names]))
        if not isinstance(self.model, Variables):
            raise InputError(f"'{variable}' is part of the stochastic model. Change the model itself.")
        return self.model

    def _table_of(self, variable: str, key: str) -> dict[str, Any]:
        table = table_of(self._model_of(variable).marginals[variable])
        if table is None:
            raise InputError(f"the distribution of '{variable}' has no '{key}' to set. Make the problem anew.")
        return table


def _require(names: Sequence[str], available: Sequence[str], who: str, loads: Sequence[str]) -> None:
    known = set(available)
    for name in names:
        if name not in known:
            match = nearest(name, known - set(names)) or nearest(name, known)
            hint = f" Did you mean '{match}'?" if match else ""
            offered = ", ".join(each for each in dict.fromkeys(loads) if each in known)
            offer = f" The loads on offer are {offered}." if offered else ""
            raise InputError(
                f"{who} needs '{name}', which is no variable or parameter.{hint} Add it, or mend the name.{offer}"
            )
