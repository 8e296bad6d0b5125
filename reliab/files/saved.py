"""Answers that were saved, by `save` or by `--json`."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from reliab.analysis.comparison import Comparison
from reliab.analysis.curves import Curve
from reliab.analysis.designs import Design
from reliab.base.errors import InputError
from reliab.core.result import Result
from reliab.tables.text import read_text


def load_result(file: str | PathLike[str]) -> Any:
    """The result, comparison, curve or design in a JSON file. The output of `reliab design` gives a list."""
    text = read_text(Path(file))
    try:
        return _answer(json.loads(text))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except (json.JSONDecodeError, RecursionError) as error:
        reason = f"it is not JSON, or is cut short ({error})"
    except KeyError as error:
        reason = f"it lacks the key {error}"
    except (AttributeError, TypeError, ValueError) as error:
        reason = f"it holds no answer ({error})"
    raise InputError(f"{file}: {reason}. Give a file written by save() or by --json.")


def _answer(record: dict[str, Any]) -> Result | Comparison | Curve | Design | list[Design]:
    if "results" in record:
        results = tuple(map(Result.from_dict, record["results"]))
        return Comparison(record.get("title", ""), results, tuple(record["warnings"]))
    if "points" in record:
        values = tuple(float(point.pop("value")) for point in record["points"])
        return Curve(record["vary"], record.get("unit", ""), values, tuple(map(Result.from_dict, record["points"])))
    if "designs" in record:
        return list(map(_design, record["designs"]))
    if "vary" in record:
        return _design(record)
    record.pop("partial_factors", None)  # `reliab solve` may add these, which follow from the result
    return Result.from_dict(record)


def _design(record: dict[str, Any]) -> Design:
    facts = {name: value for name, value in record.items() if name not in ("warnings", "result")}
    return Design(**facts, result=record["result"] and Result.from_dict(record["result"]))
