"""Options that several commands share, written once as the fields of a dataclass."""

import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import Any


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each dataclass argument of a command as its fields, and hand the command the filled dataclass."""
    groups: dict[str, Any] = {}
    shown: list[inspect.Parameter] = []
    for argument in inspect.signature(command).parameters.values():
        if isinstance(group := argument.annotation, type) and is_dataclass(group):
            groups[argument.name] = group
            shown += inspect.signature(group).parameters.values()
        else:
            shown.append(argument)

    @wraps(command)
    def run(**given: Any) -> None:
        filled = {name: group(**{f.name: given.pop(f.name) for f in fields(group)}) for name, group in groups.items()}
        command(**given, **filled)

    keywords = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in shown]
    vars(run)["__signature__"] = inspect.Signature(keywords)
    run.__annotations__ = {each.name: each.annotation for each in keywords}
    return run
