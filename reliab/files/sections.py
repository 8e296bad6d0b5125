"""The tables of a problem file."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from reliab.base.errors import InputError
from reliab.base.settings import Settings
from reliab.core.model import StochasticModel
from reliab.core.variables import Variables
from reliab.probability.correlations import Correlation
from reliab.probability.marginals import Marginal
from reliab.probability.storms import Observations, StormCorrelation
from reliab.tables import Table, read_table
from reliab.tables.dates import is_date

PROBLEM_FORMAT = 1
MAX_VARIABLES = 5000


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put a location before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(where) else f"{where}: {error}") from None


@dataclass(frozen=True)
class Context:
    """What a section may need from the rest of its file."""

    folder: Path
    """Paths in the file are relative to this."""
    variables: Variables
    """The file's own `[variables]`, perhaps none. A `[model]` takes them in beside its loads."""
    observations: "ObservationsTable | None" = None
    """The file's `[observations]`, for a `[model]` to read."""
    model: StochasticModel | None = None
    """For a site part: the stochastic model in front of it."""


class Section(Settings):
    """A `[model]` or a `[[site]]` table. Its key `kind` names the subclass, registered by an entry point.

    A subclass declares the table's keys as fields and writes `build`. A site part that brings random variables
    of its own also writes `variables`. The entry-point groups are `reliab.models` and `reliab.sites`.

    Examples:
        >>> import openturns as ot
        >>> class River(Section):
        ...     mean_discharge: float
        ...     def build(self, context):
        ...         return Variables({"discharge": ot.Exponential(1 / self.mean_discharge)})
        >>> River(mean_discharge=2200).build(Context(Path(), Variables({}))).names
        ('discharge',)
    """

    @abstractmethod
    def build(self, context: Context) -> Any:
        """The `StochasticModel`, or a `Site` or a list of them."""

    def variables(self, context: Context) -> Mapping[str, Marginal]:
        """Independent variables that a site part adds to the file's own, such as model errors."""
        return {}


class CorrelationTable(Settings):
    between: tuple[str, str]
    rho: float | None = None
    pearson: float | None = None
    spearman: float | None = None
    s: float | Literal["observations"] | None = None
    exact_marginal: bool = False

    @field_validator("between", mode="before")
    @classmethod
    def _two_names(cls, value: Any) -> Any:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ValueError('give two names, as in ["R", "S"].')
        return value

    @field_validator("s", mode="before")
    @classmethod
    def _number_or_word(cls, value: Any) -> Any:
        if value != "observations" and not isinstance(value, int | float):
            raise ValueError('give a number, or "observations" to estimate it from them.')
        return value

    def build(self) -> Correlation | StormCorrelation:
        if self.s is None and not self.exact_marginal:
            return Correlation(*self.between, self.rho, pearson=self.pearson, spearman=self.spearman)
        if self.s is None or (self.rho, self.pearson, self.spearman) != (None, None, None):
            raise InputError("give exactly one of rho, pearson, spearman and s; exact_marginal goes with s.")
        return StormCorrelation(*self.between, None if self.s == "observations" else self.s, self.exact_marginal)


class TableFile(Settings):
    """The keys that name a user's table, and settle what it leaves open."""

    file: str
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None

    def read(self, folder: Path, expect: list[str]) -> Table:
        """The table in `file`, which is relative to `folder`. `expect` names the columns that it should have."""
        return read_table(folder / self.file, decimal=self.decimal, sheet=self.sheet, expect=expect)


class ObservationsTable(TableFile):
    years: float | None = Field(None, gt=0)

    def build(self, folder: Path, units: Mapping[str, str]) -> Observations:
        """The observations of the variables that `units` names; a unit that is not known is empty."""
        names = list(units)
        table = self.read(folder, names)
        # The column r is not the variable R's as well, where there are both.
        found = {name: table.columns[table.position(name)] for name in names if name in table}
        observed = [name for name, column in found.items() if column == name or column not in found]
        for position, cells in enumerate(table.cells):
            if is_date(cells[0]) and table.columns[position] not in found.values():
                table.require_unique(position, zip(cells, *map(table.text, observed), strict=True))
        if not observed:
            raise InputError(
                f"{self.file} has the columns {', '.join(table.columns)}. Name them after the variables: "
                f"{', '.join(names)}."
            )
        for name in observed:
            table.require_unit(name, units[name])
            table.refuse_gap_codes(name)
        return Observations({name: table.numbers(name) for name in observed}, self.years)


class Document(Settings):
    """A whole problem file. Tables whose keys depend on a name or a kind are checked by their owners."""

    format: int = PROBLEM_FORMAT
    title: str = ""
    description: str = ""
    events_per_year: float | None = Field(None, gt=0)
    limit_state: dict[str, Any]
    parameters: dict[str, Any] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    variables: dict[str, dict[str, Any]] = Field(default_factory=dict)
    correlations: list[CorrelationTable] = Field(default_factory=list)
    observations: ObservationsTable | None = None
    program: dict[str, Any] | None = None
    model: dict[str, Any] | None = None
    site: list[dict[str, Any]] = Field(default_factory=list)

    @classmethod
    def read(cls, table: Mapping[str, Any]) -> "Document":
        if (version := table.get("format", PROBLEM_FORMAT)) != PROBLEM_FORMAT:
            remedy = "Write it without quotes" if isinstance(version, str) else "Upgrade reliab, or mend the number"
            raise InputError(f"format: this reliab reads {PROBLEM_FORMAT}, not {version!r}. {remedy}.")
        document = cls.checked(table)
        if (count := len(document.variables)) > MAX_VARIABLES:
            raise InputError(f"there are {count:,} variables, and the limit is {MAX_VARIABLES:,}. Split the problem.")
        return document
