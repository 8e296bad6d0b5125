"""The error for bad input, and help with wording it."""

from collections.abc import Iterable, Mapping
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
    return _offering(kind, name, choices, nearest(name, choices), _MOST_NAMES_LISTED)


def unknown_term(kind: str, name: str, known: Iterable[str], synonyms: Mapping[str, str]) -> str:
    """As `unknown`, for a vocabulary in which look-alikes differ in meaning, as `tan` and `tanh` do.

    It offers a name only for a slip of the pen, or for one of the `synonyms`. These give the known name, or else a
    sentence of advice.

    Examples:
        >>> unknown_term("key", "median", ["mean"], {})
        "unknown key 'median'. Choose from: mean."
    """
    choices, typed = list(known), name.lower()
    meant = synonyms.get(typed, "")
    if meant.endswith("."):
        return f"unknown {kind} '{name}'. {meant}"
    match = next((each for each in choices if each == meant or _is_slip(typed, each)), None)
    return _offering(kind, name, choices, match, len(choices))


def _is_slip(typed: str, word: str) -> bool:
    """Two neighbours swapped; or, in a long word, one letter after the first wrong, missing or extra."""
    at = next((n for n, (a, b) in enumerate(zip(typed, word, strict=False)) if a != b), min(len(typed), len(word)))
    typed, rest = typed[at:], word[at:]
    if typed == rest[1::-1] + rest[2:]:
        return True
    return len(word) > 5 and at > 0 and (typed[1:] in (rest, rest[1:]) or typed == rest[1:])


def _offering(kind: str, name: str, choices: list[str], match: str | None, most: int) -> str:
    message = f"unknown {kind} '{name}'."
    if match:
        message += f" Did you mean '{match}'?"
    if choices:
        more = ", ..." if len(choices) > most else "."
        message += f" Choose from: {', '.join(choices[:most])}{more}"
    return message
