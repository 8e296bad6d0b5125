"""Limit states: the physics of a failure mechanism, with no word of probability."""

import inspect
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from reliab.base.errors import InputError, unknown
from reliab.base.registry import LIMIT_STATES
from reliab.base.settings import Settings
from reliab.base.values import FrozenDict
from reliab.core.openturns_function import OpenturnsFunction

T = TypeVar("T", bound=Callable[..., Any])
Diagnosis = Callable[..., tuple[Mapping[str, Any], Sequence[str]]]


@dataclass(frozen=True)
class LimitState:
    """A function Z of named inputs; failure is Z < 0. The decorator `limit_state` makes one.

    Attributes:
        name: As reports show it.
        function: Takes the inputs by keyword. Returns Z, or Z and a dictionary of intermediate quantities.
        inputs: Every name it takes. The problem decides which are variables and which parameters.
        defaults: The values of inputs that may be left out.
        units: By name of an input or an intermediate quantity, or "Z".
        descriptions: A few words for the same names.
        valid: The (lowest, highest) values of inputs or intermediates for which the formulas hold.
            A design point outside them gets a warning.
        level: The input for which Z = level − load. One pass then gives a whole exceedance curve.
        vectorized: Whether the function works row by row on arrays. None finds out by trying.
        diagnose: Called like `function`, but at the design point alone, with plain numbers. Returns further
            quantities by name, and a list of warnings. For what costs too much to compute on every row.
        budget: For a slow function, the `max_evaluations` of solvers that have not been given their own.
        ignores: Parameters of related mechanisms, which a problem may hold although this one has no use for them.
        variables: Distributions for inputs that are part of the mechanism itself, such as the unknown strength
            behind a fragility curve. A problem that does not give such an input takes it in, held all year.
        costly: Only a few hundred evaluations are affordable, as of an outside program. `auto` then takes the
            surrogate, `form` checks with fewer probes, and no figure evaluates Z.
    """

    name: str
    function: Callable[..., Any]
    inputs: tuple[str, ...]
    defaults: Mapping[str, Any] = field(default_factory=dict)
    description: str = ""
    units: Mapping[str, str] = field(default_factory=dict)
    descriptions: Mapping[str, str] = field(default_factory=dict)
    valid: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    level: str | None = None
    vectorized: bool | None = None
    diagnose: Diagnosis | None = None
    budget: int | None = None
    ignores: tuple[str, ...] = ()
    variables: Mapping[str, Any] = field(default_factory=dict)
    costly: bool = False

    def __post_init__(self) -> None:
        for name in ("defaults", "units", "descriptions", "valid", "variables"):
            object.__setattr__(self, name, FrozenDict(getattr(self, name)))
        if self.level is not None and self.level not in self.inputs:
            raise InputError(f"level of '{self.name}': {unknown('input', self.level, self.inputs)}")

    def evaluate(self, inputs: Mapping[str, Any]) -> tuple[Any, Mapping[str, Any]]:
        """Z and the intermediate quantities."""
        answer = self.function(**inputs)
        if isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[1], Mapping):
            return answer[0], answer[1]
        return answer, {}

    def range_warnings(self, quantities: Mapping[str, Any]) -> list[str]:
        """A sentence for each quantity outside the range in which the formulas hold."""
        return [
            f"{name} is {value:.4g} at the design point, outside the range {lowest:g} to {highest:g} "
            f"in which '{self.name}' holds."
            for name, (lowest, highest) in self.valid.items()
            if (value := quantities.get(name)) is not None and (value < lowest or value > highest)
        ]


class LimitStateSettings(Settings):
    """A mechanism that needs more than numbers, such as a cross-section.

    Its fields are the further keys under `[limit_state]`. An instance can stand for the limit state in a `Problem`.

    A subclass declares those fields and writes `build`.

    Examples:
        >>> class Weakest(LimitStateSettings):
        ...     strengths: tuple[float, ...]
        ...     def margin(self, load):
        ...         return min(self.strengths) - load
        ...     def build(self):
        ...         return LimitState("weakest", self.margin, inputs=("load",))
        >>> Weakest(strengths=(5, 3)).build().evaluate({"load": 1.0})
        (2.0, {})
    """

    _decorated_with: ClassVar[Mapping[str, Any]] = {}

    @abstractmethod
    def build(self) -> LimitState:
        """The limit state that these settings describe."""


def limit_state(
    name: str,
    *,
    units: Mapping[str, str] | None = None,
    descriptions: Mapping[str, str] | None = None,
    valid: Mapping[str, tuple[float, float]] | None = None,
    level: str | None = None,
    vectorized: bool | None = None,
    diagnose: Diagnosis | None = None,
    budget: int | None = None,
    ignores: Sequence[str] = (),
    costly: bool = False,
) -> Callable[[T], T]:
    """Register a function, or a `LimitStateSettings` class, as a limit state.

    Args:
        name: By which problems and problem files know it.
        units: By name of an input, an intermediate quantity, or "Z".
        descriptions: A few words for the same names.
        valid: By name, the (lowest, highest) value for which the formulas hold.
        level: The input for which Z = level − load, if there is one.
        vectorized: Whether the function works row by row on arrays. None finds out by trying.
        diagnose: Gives further quantities and warnings, at the design point alone.
        budget: For a slow function, the default `max_evaluations`.
        ignores: Parameters of related mechanisms, so that one problem file serves them all.
        costly: Only a few hundred evaluations are affordable, so `auto` takes the surrogate.

    Examples:
        >>> @limit_state("lift", units={"weight": "kN/m²", "head": "m"})
        ... def lift(weight, head, *, gamma_water=9.81):
        ...     pressure = gamma_water * head
        ...     return weight - pressure, {"pressure": pressure}
    """
    if not isinstance(name, str):
        raise InputError('a limit state needs a name: write @reliab.limit_state("name").')

    options: dict[str, Any] = {
        "units": units or {},
        "descriptions": descriptions or {},
        "valid": valid or {},
        "level": level,
        "vectorized": vectorized,
        "diagnose": diagnose,
        "budget": budget,
        "ignores": tuple(ignores),
        "costly": costly,
    }

    def register(function: T) -> T:
        if not isinstance(function, type):
            # The function itself stays under its name, so that it can be called and pickled as ever.
            function.__dict__["limit_state"] = _from_function(function, name, **options)
        elif issubclass(function, LimitStateSettings):
            function._decorated_with = options
        LIMIT_STATES.add(name, function)
        return function

    return register


def _from_function(function: Callable[..., Any], name: str, **details: Any) -> LimitState:
    arguments = _signature(function).parameters.values()
    for argument in arguments:
        if argument.kind not in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY):
            raise InputError(f"the limit state '{name}' takes '{argument}'. Give each input a name of its own.")
    return LimitState(
        name,
        function,
        inputs=tuple(argument.name for argument in arguments),
        defaults={each.name: each.default for each in arguments if each.default is not each.empty},
        description=(inspect.getdoc(function) or "").partition("\n")[0],
        **details,
    )


def _signature(function: Callable[..., Any]) -> inspect.Signature:
    """A wrapper's own arguments if it names them all; else those of the function that it wraps."""
    with suppress(TypeError, ValueError):  # a compiled wrapper shows none
        own = inspect.signature(function, follow_wrapped=False)
        if all(each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY) for each in own.parameters.values()):
            return own
    return inspect.signature(function)


def _built(settings: LimitStateSettings) -> LimitState:
    """What the settings build, with the options of their decorator. Tables by name are merged."""
    built = settings.build()
    if not isinstance(built, LimitState):
        raise InputError(f"{type(settings).__name__}.build should return a reliab.LimitState, not {built!r:.60}.")
    changes: dict[str, Any] = {
        option: {**getattr(built, option), **value} if isinstance(value, Mapping) else value
        for option, value in settings._decorated_with.items()
        if value or (option == "vectorized" and value is not None)
    }
    return replace(built, **changes) if changes else built


def _of_function(function: Callable[..., Any]) -> LimitState:
    """`functools.wraps` hands a wrapper the limit state of the function inside. Z must come from the wrapper."""
    known = getattr(function, "limit_state", None)
    if not isinstance(known, LimitState):
        return _from_function(function, getattr(function, "__name__", "Z"))
    if known.function is function:
        return known
    # A wrapper need not keep Z = level − load, nor work on arrays.
    kept = ("units", "descriptions", "valid", "budget", "ignores", "costly")
    wrapper = _from_function(function, known.name, **{option: getattr(known, option) for option in kept})
    return replace(wrapper, diagnose=known.diagnose) if wrapper.inputs == known.inputs else wrapper


def as_limit_state(
    thing: Any, settings: Mapping[str, Any] | None = None, where: str = "", folder: Path = Path()
) -> LimitState:
    """The limit state behind a registered name, a function or settings. Files are relative to `folder`."""
    if isinstance(thing, str):
        thing = LIMIT_STATES.get(thing)
    if isinstance(thing, type) and issubclass(thing, LimitStateSettings):
        return _built(thing.checked(settings or {}, where, folder))
    if settings:
        key = next(iter(settings))
        raise InputError(f"{where}: {unknown('key', key, ['name', 'expression'])} Values go under [parameters].")
    if isinstance(thing, LimitStateSettings):
        return _built(thing)
    if isinstance(thing, LimitState):
        return thing
    if not callable(thing):
        raise InputError(f"a limit state is a function or a registered name, not {thing!r:.60}.")
    if hasattr(thing, "getInputDescription"):
        function = OpenturnsFunction(thing)
        return LimitState("Z", function, function.inputs)
    return _of_function(thing)
