"""The formulas of problem files. They are parsed into steps on arrays, and never run as Python.

The parser is our own because Python's refuses `lambda` as a name, and overflows on a sum of a thousand terms.
"""

import operator
import re
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, NamedTuple, NoReturn

import numpy as np

from reliab.base.errors import InputError, unknown

MOST_CHARACTERS = 100_000
MOST_NESTING = 100


def _power(base: Any, exponent: Any) -> Any:
    if np.ndim(exponent) == 0 and exponent in (2, 3, 4):  # multiplying is ten times faster than pow
        square = base * base
        return square if exponent == 2 else square * base if exponent == 3 else square * square
    return np.power(base, exponent)


def _comparison(holds: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """1 or 0; but NaN for NaN, which would else pick a branch and pass unseen."""
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, holds(a, b))


def _where(condition: Any, a: Any, b: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, a, b))


_COMPARISONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{name: (getattr(np, name), 1) for name in ("abs", "sqrt", "exp", "log", "sin", "cos", "tan")},
    "min": (lambda *values: reduce(np.minimum, values), None),
    "max": (lambda *values: reduce(np.maximum, values), None),
    "where": (_where, 3),
}
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": _power, "negate": np.negative,
    **{symbol: _comparison(holds) for symbol, holds in _COMPARISONS.items()},
    **{name: function for name, (function, _) in _FUNCTIONS.items()},
}  # fmt: skip
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[^\W\d]\w*)|(?P<symbol>\*\*|[<>=!]=|\S)"
)
_HINTS = {
    "^": "Write a power as **.",
    ",": "Write a decimal point, as in 1.5.",
    "=": "Give only the right-hand side of Z = ...",
    **dict.fromkeys("−–—", "Write a minus sign as -."),
    **dict.fromkeys("×·", "Write a product as *."),
}


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


class _Apply(NamedTuple):
    operation: str
    arguments: int


class Expression:
    """A formula of named numbers or arrays.

    Examples:
        >>> formula = Expression("R - 2 * max(S, 0)")
        >>> formula.names, float(formula({"R": 5, "S": 1}))
        (('R', 'S'), 3.0)
    """

    def __init__(self, text: str) -> None:
        if len(text) > MOST_CHARACTERS:
            raise InputError(f"a formula has at most {MOST_CHARACTERS:,} characters. Move it to a plug-in.")
        self.text = text
        self._steps = _Parser(text).parse()
        self.names = tuple(dict.fromkeys(step for step in self._steps if isinstance(step, str)))

    @property
    def is_comparison(self) -> bool:
        last = self._steps[-1]
        return isinstance(last, _Apply) and last.operation in _COMPARISONS

    def __call__(self, values: Mapping[str, Any]) -> Any:
        stack: list[Any] = []
        for step in self._steps:
            if isinstance(step, _Apply):
                stack[-step.arguments :] = [_OPERATIONS[step.operation](*stack[-step.arguments :])]
            else:
                stack.append(np.asarray(values[step], dtype=float) if isinstance(step, str) else step)
        return stack[0]


class _Parser:
    """Recursive descent, with Python's precedence, to postfix steps: numbers, names and operations."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [_Token(m.lastgroup or "", m.group(), m.start()) for m in _TOKEN.finditer(text)]
        self.tokens.append(_Token("end", "", len(text)))
        self.tokens.reverse()
        self.steps: list[float | str | _Apply] = []
        self.depth = 0

    def parse(self) -> list[float | str | _Apply]:
        self.comparison()
        self.expect("")
        return self.steps

    def refuse(self, token: _Token, reason: str) -> NoReturn:
        excerpt = " ".join(self.text[max(token.position - 20, 0) : token.position + 20].split())
        raise InputError(f'at character {token.position + 1}, in "{excerpt}": {reason}')

    def unexpected(self, token: _Token, wanted: str) -> NoReturn:
        found = f"'{token.text}'" if token.text else "the end"
        self.refuse(token, f"expected {wanted}, found {found}. {_HINTS.get(token.text, '')}".strip())

    def take(self, *texts: str) -> _Token | None:
        return self.tokens.pop() if self.tokens[-1].text in texts else None

    def expect(self, text: str) -> None:
        if not self.take(text):
            self.unexpected(self.tokens[-1], f"an operator or '{text}'" if text else "an operator such as *")

    def apply(self, token: _Token, operation: str, arguments: int) -> None:
        operands = self.steps[-arguments:]
        if all(isinstance(step, float) for step in operands):
            with np.errstate(all="ignore"):
                self.steps[-arguments:] = [self.finite(token, _OPERATIONS[operation](*operands))]
        else:
            self.steps.append(_Apply(operation, arguments))

    def finite(self, token: _Token, value: Any) -> float:
        if not np.isfinite(float(value)):
            self.refuse(token, "this is too large or undefined, whatever the variables. Check the numbers.")
        return float(value)

    def comparison(self) -> None:
        self.sum()
        if token := self.take(*_COMPARISONS):
            self.sum()
            self.apply(token, token.text, 2)
            if chained := self.take(*_COMPARISONS):
                self.refuse(chained, "write a < b < c as (a < b) * (b < c).")

    def sum(self) -> None:
        self.product()
        while token := self.take("+", "-"):
            self.product()
            self.apply(token, token.text, 2)

    def product(self) -> None:
        self.factor()
        while token := self.take("*", "/"):
            self.factor()
            self.apply(token, token.text, 2)

    def factor(self) -> None:
        self.depth += 1
        if self.depth > MOST_NESTING:
            self.refuse(self.tokens[-1], f"nested more than {MOST_NESTING} deep. Name parts as intermediates.")
        if sign := self.take("+", "-"):
            self.factor()
            if sign.text == "-":
                self.apply(sign, "negate", 1)
        else:
            self.atom()
            if token := self.take("**"):
                self.factor()
                self.apply(token, "**", 2)
        self.depth -= 1

    def atom(self) -> None:
        token = self.tokens.pop()
        if token.kind == "number":
            self.steps.append(self.finite(token, token.text))
        elif token.kind == "name" and self.take("("):
            self.call(token)
        elif token.kind == "name":
            self.steps.append(np.pi if token.text == "pi" else token.text)
        elif token.text == "(":
            self.comparison()
            self.expect(")")
        else:
            self.unexpected(token, "a number, a name or '('")

    def call(self, token: _Token) -> None:
        if token.text not in _FUNCTIONS:
            self.refuse(token, unknown("function", token.text, _FUNCTIONS))
        count = 0
        while not count or self.take(","):
            self.comparison()
            count += 1
        self.expect(")")
        if (wanted := _FUNCTIONS[token.text][1]) not in (None, count):
            self.refuse(token, f"{token.text} takes {wanted} argument{'s' * (wanted != 1)}, not {count}.")
        self.apply(token, token.text, count)
