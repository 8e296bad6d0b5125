"""The answer per year of a problem with events."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Literal

from scipy.special import ndtr, ndtri

from reliab.base.values import frozen

Status = Literal["converged", "not_converged", "not_applicable", "failed"]


@dataclass(frozen=True, kw_only=True)
class Annual:
    """The probability of at least one failure in a year (faalkans per jaar), with the held variables the same all year.

    Attributes:
        probability: Per year.
        beta: The reliability index −Φ⁻¹(probability). Either gives the other.
        interval: Holds the probability with 95% confidence.
        alpha: Influence coefficients of each held variable, and of the loads: by name, or together as "loads".
        design_point: The held variables there, and the loads of a typical event that fails.
        status, message: As in a `Result`, but for this figure.
    """

    probability: float | None = None
    beta: float | None = None
    interval: tuple[float, float] | None = None
    alpha: Mapping[str, float] | None = None
    design_point: Mapping[str, float] | None = None
    status: Status = "converged"
    message: str = ""

    def __post_init__(self) -> None:
        complete_and_freeze(self)

    @classmethod
    def of(cls, result: object) -> "Annual":
        """The figures of a result that is itself per year."""
        return cls(**{each.name: getattr(result, each.name) for each in fields(cls)})


def complete_and_freeze(answer: object) -> None:
    """Derive an answer's β from its probability or the reverse, and make all its values immutable."""
    state = answer.__dict__
    if state["probability"] is None and state["beta"] is not None:
        state["probability"] = ndtr(-state["beta"])
    elif state["beta"] is None and state["probability"] is not None:
        state["beta"] = 0.0 - ndtri(state["probability"])
    state.update({name: frozen(value) for name, value in state.items() if value is not None})
