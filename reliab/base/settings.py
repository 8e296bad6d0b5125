"""Checked, frozen settings: the base of solver options and of every table in a problem file."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError, ValidationInfo
from pydantic_core import ErrorDetails

from reliab.base.errors import InputError, unknown


def _in_folder(path: Path, info: ValidationInfo) -> Path:
    return (info.context or {}).get("folder", Path()) / path


InputFile = Annotated[Path, AfterValidator(_in_folder)]
"""The type of a limit state's setting that names a file. In a problem file, it is relative to that file's folder."""


class Settings(BaseModel):
    """Named values that are checked once and cannot change. An unknown name is refused.

    A subclass declares its fields as a Pydantic model does, and needs no methods.

    Examples:
        >>> class Grid(Settings):
        ...     steps: int = 10
        >>> Grid.checked({"steps": 20}).steps
        20
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise self._refusal(error, *self._place_and_kind()) from None

    # Pydantic need not call it for a nested table, whose faults `checked` words with their whole path.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @classmethod
    def _place_and_kind(cls) -> tuple[str, str]:
        """What a message says before a fault, and what it calls a field."""
        return "", "key"

    @classmethod
    def checked(cls, table: Mapping[str, Any], where: str = "", folder: Path = Path()) -> Self:
        """Check a table, found at the dotted path `where` of a file in `folder`, and word what is wrong with it."""
        try:
            return cls.model_validate(table, context={"folder": folder})
        except ValidationError as error:
            raise cls._refusal(error, where) from None

    @classmethod
    def _refusal(cls, error: ValidationError, where: str, kind: str = "key") -> InputError:
        # A misspelt key also makes the right one go missing; the misspelling is the cause.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        return InputError(_describe(cls, faults[0], where, kind))


def _describe(model: type[BaseModel], fault: ErrorDetails, where: str, kind: str) -> str:
    *parents, key = fault["loc"] or ("",)
    if fault["type"] == "extra_forbidden":
        return _at(where, parents, unknown(kind, str(key), _keys_at(model, parents)))
    if fault["type"] == "missing":
        return _at(where, parents, f"the {kind} '{key}' is missing. Add it.")
    if fault["type"] == "value_error":
        return _at(where, [*parents, key], str(fault["ctx"]["error"]))
    expected = fault["msg"].replace("Input should", "should").split(", unable to")[0]
    if fault["type"] in ("model_type", "dict_type"):
        expected = "should be a table of keys and values"
    if fault["type"] == "path_type":
        expected = "should be a file's name in quotes"
    return _at(where, [*parents, key], f"{expected}, not {fault['input']!r:.60}.")


def _at(where: str, path: list[int | str], message: str) -> str:
    # For a key that may take several forms, Pydantic puts the name of the form in the path.
    path = [step for step in path if not str(step).startswith(("constrained-", "tuple[", "literal["))]
    steps = [where, *(str(step + 1) if isinstance(step, int) else step for step in path)]
    location = ".".join(filter(None, steps))
    return f"{location}: {message}" if location else message


def _keys_at(model: type[BaseModel], path: list[int | str]) -> list[str]:
    for step in path:
        if isinstance(step, str) and step in model.model_fields:
            model = next(_models_in(model.model_fields[step].annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    for argument in get_args(annotation):
        yield from _models_in(argument)
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
