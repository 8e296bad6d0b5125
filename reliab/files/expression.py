"""The formulas of problem files. They are parsed into steps on arrays, and never run as Python.

The parser is our own because Python's refuses `lambda` as a name, and overflows on a sum of a thousand terms.
"""

import re
from collections.abc import Iterator, Mapping
from copy import copy
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

import numpy as np

from reliab.base.errors import InputError, unknown_term
from reliab.files.operations import COMPARISONS, FUNCTIONS, LOGIC, OPERATIONS, SYNONYMS

MOST_CHARACTERS = 100_000
MOST_NESTING = 100

_NEGATING, _COMPARING = 2, 3
_BINDING = {"or": 0, "and": 1, **dict.fromkeys(COMPARISONS, _COMPARING), "+": 4, "-": 4, "*": 5, "/": 5}
_BELOW_AND_ABOVE = {"<": (1.0, 0.0), "<=": (1.0, 0.0), ">": (0.0, 1.0), ">=": (0.0, 1.0), "sign": (-1.0, 1.0)}
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[^\W\d]\w*)|(?P<symbol>\*\*|[<>=!]=|\S)"
)
_HINTS = {
    "^": "Write a power as **.",
    ",": "Write a decimal point, as in 1.5.",
    "=": "Give only the right-hand side of Z = ...",
    "&": "Write 'and'.",
    "|": "Write 'or'.",
    **dict.fromkeys("!~", "Write 'not'."),
    **dict.fromkeys("−–—", "Write a minus sign as -."),
    **dict.fromkeys("×·", "Write a product as *."),
}


class _Token(NamedTuple):
    kind: str
    text: str
    position: int

    @property
    def starts_operand(self) -> bool:
        return self.text == "(" or (self.kind in ("name", "number") and self.text not in ("and", "or"))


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

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(step for step in self._steps if isinstance(step, str)))

    @property
    def is_comparison(self) -> bool:
        last = self._steps[-1]
        return isinstance(last, _Apply) and last.operation in (*COMPARISONS, *LOGIC)

    def __call__(self, values: Mapping[str, Any]) -> Any:
        stack: list[Any] = []
        for step in self._steps:
            if isinstance(step, _Apply):
                stack[-step.arguments :] = [OPERATIONS[step.operation](*stack[-step.arguments :])]
            else:
                stack.append(np.asarray(values[step], dtype=float) if isinstance(step, str) else step)
        return stack[0]

    def switches(self) -> Iterator[list[tuple["Expression", "Expression"]]]:
        """For each inequality and `sign`, its two sides: what is negative there, and this formula as it is there."""
        for end, step in enumerate(self._steps):
            if isinstance(step, _Apply) and step.operation in _BELOW_AND_ABOVE:
                start = self._start(end)
                below = [*self._steps[start:end], *[_Apply("-", 2)] * (step.arguments - 1)]
                sides = zip((below, [*below, _Apply("negate", 1)]), _BELOW_AND_ABOVE[step.operation], strict=True)
                yield [
                    (self._of(where), self._of([*self._steps[:start], value, *self._steps[end + 1 :]]))
                    for where, value in sides
                ]

    def extremes(self) -> tuple[str, list["Expression"]] | None:
        """If the whole formula is a `min` or a `max`: which, and of what."""
        last, end = self._steps[-1], len(self._steps) - 1
        if not (isinstance(last, _Apply) and last.operation in ("min", "max") and last.arguments > 1):
            return None
        parts: list[Expression] = []
        while end:
            start = self._start(end - 1)
            parts.insert(0, self._of(self._steps[start:end]))
            end = start
        return last.operation, parts

    def _start(self, end: int) -> int:
        """The first step of the part of the formula that ends with this step."""
        lacking, start = 1, end + 1
        while lacking:
            start -= 1
            step = self._steps[start]
            lacking += (step.arguments if isinstance(step, _Apply) else 0) - 1
        return start

    def _of(self, steps: list[Any]) -> "Expression":
        other = copy(self)
        other.__dict__ = {"text": self.text, "_steps": steps}
        return other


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
        try:
            self.formula()
        except RecursionError:  # with many operators at each level, Python's own limit comes first
            self.refuse(self.tokens[-1], "nested too deep. Name parts as intermediates.")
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
                self.steps[-arguments:] = [self.finite(token, OPERATIONS[operation](*operands))]
        else:
            self.steps.append(_Apply(operation, arguments))

    def finite(self, token: _Token, value: Any) -> float:
        if not np.isfinite(float(value)):
            self.refuse(token, "this is too large or undefined, whatever the variables. Check the numbers.")
        return float(value)

    def formula(self, weakest: int = 0) -> None:
        """Operands and the operators between them, as long as these bind at least as strongly as `weakest`."""
        negations = []
        # `not` is the operator where an operand follows it. Elsewhere it is a name like any other.
        while weakest <= _NEGATING and self.tokens[-1].text == "not" and self.tokens[-2].starts_operand:
            negations.append(self.tokens.pop())
        if negations:
            self.formula(_COMPARING)
        else:
            self.factor()
        for token in negations:
            self.apply(token, "not", 1)
        while (binding := _BINDING.get(self.tokens[-1].text, -1)) >= weakest:
            token = self.tokens.pop()
            self.formula(binding + 1)
            self.apply(token, token.text, 2)
            if binding == _COMPARING and (chained := self.take(*COMPARISONS)):
                self.refuse(chained, "write a < b < c as a < b and b < c, or as (a < b) * (b < c).")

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
            self.formula()
            self.expect(")")
        else:
            self.unexpected(token, "a number, a name or '('")

    def call(self, token: _Token) -> None:
        if token.text not in FUNCTIONS:
            self.refuse(token, unknown_term("function", token.text, FUNCTIONS, SYNONYMS))
        count = self.interp_arguments(token) if token.text == "interp" else self.items()
        self.expect(")")
        if (wanted := FUNCTIONS[token.text][1]) not in (None, count):
            self.refuse(token, f"{token.text} takes {wanted} argument{'s' * (wanted != 1)}, not {count}.")
        self.apply(token, token.text, count)

    def items(self) -> int:
        """Formulas between commas, and how many they are."""
        count = 0
        while not count or self.take(","):
            self.formula()
            count += 1
        return count

    def interp_arguments(self, token: _Token) -> int:
        """`x, [x1, x2, ...], [y1, y2, ...]` as one row of arguments, and how many they are."""
        self.formula()
        start = len(self.steps)
        count = self.bracketed()
        known = [step for step in self.steps[start:] if isinstance(step, float)]
        if len(known) == len(self.steps) - start and np.any(np.diff(known) <= 0):
            self.refuse(token, "the first list of interp must rise. Put its points in order, each once.")
        if self.bracketed() != count or count < 2:
            self.refuse(token, "the two lists of interp must be equally long, with two points or more.")
        return 1 + 2 * count

    def bracketed(self) -> int:
        if not (self.take(",") and self.take("[")):
            self.refuse(self.tokens[-1], "write interp(x, [x1, x2, ...], [y1, y2, ...]).")
        count = self.items()
        self.expect("]")
        return count
