"""The trajectory file: the norms, and for each mechanism its table of sections and how they add up."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator, model_validator

from reliab.assessment.norms import Norms
from reliab.assessment.requirements import number_from
from reliab.base.errors import InputError, unknown
from reliab.base.registry import CASES
from reliab.base.settings import Settings
from reliab.cases import TRAJECTORY_FILE
from reliab.files.problem_file import read_problem
from reliab.files.sections import located
from reliab.files.toml import parse_toml


def _probability(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError('give a probability per year, such as 1e-4 or "1/10000".')
    number = number_from(value) if isinstance(value, str) else value
    if not 0 <= number < 1:
        hint = f' For one in {number:g}, write "1/{number:g}".' if number >= 2 else ""
        raise ValueError(f"should be a probability per year below 1, not {number:g}.{hint}")
    return number


Probability = Annotated[float, BeforeValidator(_probability)]


class LengthEffect(Settings):
    """N = 1 + a L / b for a section of length L: a is its sensitive share, and b an independent stretch in m."""

    a: float = Field(ge=0, le=1)
    b: float = Field(gt=0)


class CharacteristicValues(Settings):
    """The table holds the inputs of a limit state whose safety factors give the probability."""

    limit_state: str
    norm: Probability = Field(gt=0)
    parameters: dict[str, float] = Field(default_factory=dict)


class Mechanism(Settings):
    """A table `[mechanisms.NAME]`."""

    sections: str
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    keep: tuple[str, ...] = ()
    problem: str | None = None
    solver: str | None = None
    options: dict[str, Any] = Field(default_factory=dict)
    characteristic_values: CharacteristicValues | None = None
    length_effect: LengthEffect | None = None
    rule: Literal["independent", "max-times-n"] = "independent"
    n: float | None = Field(None, ge=1)
    shared: tuple[str, ...] = ()
    correlated: bool = False

    @field_validator("rule", mode="before")
    @classmethod
    def _any_spelling(cls, value: Any) -> Any:
        return value.strip().lower().replace("_", "-").replace(" ", "-") if isinstance(value, str) else value

    @field_validator("shared", "keep", mode="before")
    @classmethod
    def _names(cls, value: Any) -> Any:
        if isinstance(value, str):
            return (value,)
        if not (isinstance(value, list | tuple) and all(isinstance(name, str) for name in value)):
            raise ValueError('give a list of names, as in ["water_level"].')
        return tuple(dict.fromkeys(value))

    @model_validator(mode="after")
    def _consistent(self) -> "Mechanism":
        if self.rule == "max-times-n" and self.n is None:
            raise ValueError("the rule max-times-n needs the length effect of the trajectory. Add it, as in n = 2.")
        if self.n is not None and "rule" not in self.model_fields_set:
            raise ValueError('n counts only under rule = "max-times-n". Add that rule, or remove n.')
        if self.problem is not None and self.characteristic_values is not None:
            raise ValueError("give a problem or characteristic_values, not both.")
        for key in ("shared", "solver", "options"):
            if self.problem is None and getattr(self, key):
                raise ValueError(f'{key} needs a problem to compute with. Add problem = "FILE.toml", or remove it.')
        return self


class TrajectoryFile(Settings):
    """A whole trajectory file."""

    format: Literal[1] = 1
    title: str = ""
    description: str = ""
    signal_value: Probability
    lower_limit: Probability = Field(gt=0)
    length: float | None = Field(None, gt=0)
    sections: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    mechanisms: dict[str, Mechanism]

    @model_validator(mode="after")
    def _consistent(self) -> "TrajectoryFile":
        if self.signal_value > self.lower_limit:
            raise ValueError(
                f"the signal_value ({self.signal_value:.3g}) is above the lower_limit ({self.lower_limit:.3g}). "
                "It is the stricter of the two: are they swapped?"
            )
        if not self.mechanisms:
            raise ValueError("there is no mechanism. Add a table such as [mechanisms.piping].")
        return self

    @property
    def norms(self) -> Norms:
        return Norms(self.signal_value, self.lower_limit)


def read_trajectory(path: Path) -> TrajectoryFile:
    table = parse_toml(read_problem(path), str(path))
    if "limit_state" in table:
        raise InputError(f"{path} is a problem file, for `reliab solve`. `reliab new trajectory` writes a trajectory.")
    with located(str(path)):
        return TrajectoryFile.checked(table)


def find_trajectory(name: str | Path) -> tuple[Path, bool]:
    """The file meant by a path, a folder or a case's name, and whether it is the user's own."""
    path = Path(name)
    if (path / TRAJECTORY_FILE).is_file():
        return path / TRAJECTORY_FILE, True
    if path.is_file() or path.suffix or len(path.parts) > 1:
        return path, True
    if str(name) in CASES and (bundled := CASES.get(str(name)).folder / TRAJECTORY_FILE).is_file():
        return bundled, False
    cases = [case for case in CASES.names() if (CASES.get(case).folder / TRAJECTORY_FILE).is_file()]
    raise InputError(f"no such file, and {unknown('trajectory', str(name), cases)}")
