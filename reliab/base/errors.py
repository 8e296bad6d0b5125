"""The error for bad input, and help with wording it."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_NAMES_LISTED = 20


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause and the remedy."""


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that `name` most resembles, letter case aside, or None."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    matches = get_close_matches(name.lower()[:200], by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[matches[0]] if matches else None


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is no known `kind`, with the nearest valid name and the choices.

    Examples:
        >>> unknown("solver", "from", ["form", "subset"])
        "unknown solver 'from'. Did you mean 'form'? Choose from: form, subset."
    """
    choices = list(known)
    message = f"unknown {kind} '{name}'."
    if match := nearest(name, choices):
        message += f" Did you mean '{match}'?"
    if choices:
        more = ", ..." if len(choices) > _MOST_NAMES_LISTED else "."
        message += f" Choose from: {', '.join(choices[:_MOST_NAMES_LISTED])}{more}"
    return message
