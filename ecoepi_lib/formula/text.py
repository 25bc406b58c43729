"""How results show: plain text in a terminal, Markdown in a notebook.

Text passed to these functions stays text. Only a formula between backticks is typeset, from its
parsed form, so that no markup can come through.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsFloat

from ecoepi_lib.errors import ModelError
from ecoepi_lib.formula import latex
from ecoepi_lib.formula.grammar import parse

_LINE = 44  # characters of LaTeX, after which inline mathematics is given a place to break
_WIDEST_LINE = 260  # a formula with a longer term is shown as code, which can break anywhere


def number(value: SupportsFloat, digits: int = 4) -> str:
    """Round to significant digits, with no negative zero and no padded exponent."""
    text = f"{float(value) + 0.0:.{digits}g}"
    return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", text)


def apart(a: float, b: float) -> tuple[str, str]:
    """Show two numbers with enough digits to tell them apart, if a float has that many."""
    digits = next((d for d in (4, 6, 9, 15) if number(a, d) != number(b, d)), 4)
    return number(a, digits), number(b, digits)


def complex_number(value: complex, digits: int = 3) -> str:
    """Show an eigenvalue, with its conjugate when it is not real."""
    if not value.imag:
        return number(value.real, digits)
    real = f"{number(value.real, digits)} " if value.real else ""
    return f"{real}± {number(abs(value.imag), digits)}i"


def point(values: Iterable[SupportsFloat], digits: int = 4) -> str:
    """Show a state as a tuple."""
    return "(" + ", ".join(number(value, digits) for value in values) + ")"


def fraction(value: Fraction) -> str:
    """Show an exact number in full: as a decimal when it has one, or else as p/q."""
    places = value.denominator.bit_length()
    digits, remainder = divmod(value.numerator * 10**places, value.denominator)
    if remainder:
        return str(value)
    text = format(Decimal(f"{digits}e-{places}"), "f").rstrip("0").rstrip(".")
    short = number(value, 15) if value and abs(math.log10(abs(value))) > 8 else text
    return short if Fraction(short) == value else text


def names(symbols: Iterable[str]) -> str:
    """Show names as ``x, y``, each marked as a formula."""
    return ", ".join(f"`{name}`" for name in symbols)


def assignments(values: Mapping[str, Fraction]) -> str:
    """Show named values as ``a = 1, b = 2``, each marked as a formula."""
    return ", ".join(f"`{name} = {fraction(value)}`" for name, value in values.items())


def listing(items: Iterable[str], last: str = "and") -> str:
    """Join words as a sentence does."""
    *others, final = list(items) or ["none"]
    return f"{', '.join(others)} {last} {final}" if others else final


def plain(text: str) -> str:
    """Return text for a terminal."""
    return text.replace("`", "")


def markdown(text: str) -> str:
    """Return text as one line of Markdown."""
    parts = re.split(r"`([^`]+)`", " ".join(text.split()))
    return "".join(_formula(part) if k % 2 else _escape(part) for k, part in enumerate(parts))


def _escape(text: str) -> str:
    text = re.sub(r"[\\`*_\[\]{}|#~]|(?<=\w):(?=//)", r"\\\g<0>", text.replace("&", "&amp;"))
    return text.replace("<", "&lt;").replace(">", "&gt;").replace("$", "<span>&#36;</span>")


def _formula(text: str) -> str:
    try:
        lines = latex.lines(parse(re.sub(r"(?<![<>=!])=(?!=)", "==", text)), _LINE)
    except ModelError:
        lines = []
    if not lines or max(len(line.strip()) for line in lines) > _WIDEST_LINE:
        return f"<code>{_escape(text)}</code>"
    return " ".join(f"${line.strip()}$" for line in lines)


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Lay out cells that are already Markdown."""
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, [":--"] * len(header), *rows))


@dataclass(frozen=True, repr=False, init=False)
class Table:
    """Rows of text that show as a table. Floats are rounded, and formulas in backticks typeset."""

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    note: str

    def __init__(
        self, header: Sequence[str], rows: Iterable[Sequence[Any]], note: str = ""
    ) -> None:
        cells = tuple(tuple(_cell(value) for value in row) for row in rows)
        if any(len(row) != len(header) for row in cells):
            raise ModelError(f"Every row needs {len(header)} cells, one for each heading.")
        self.__dict__.update(header=tuple(header), rows=cells, note=note)

    def __repr__(self) -> str:
        if not self.header:
            return plain(self.note)
        rows = [[plain(cell) for cell in row] for row in (self.header, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([*lines, plain(self.note)] if self.note else lines)

    def _repr_markdown_(self) -> str:
        if not self.header:
            return markdown(self.note)
        header, *rows = ([markdown(cell) for cell in row] for row in (self.header, *self.rows))
        return f"{markdown_table(header, rows)}\n\n{markdown(self.note)}".rstrip()


def _cell(value: Any) -> str:
    if isinstance(value, Fraction):
        return fraction(value)
    if isinstance(value, float):
        return number(value)
    return point(value) if getattr(value, "ndim", 0) == 1 else str(value)


class Tabular:
    """A result that shows as the table which its ``_table`` method returns."""

    def _table(self) -> Table:
        raise NotImplementedError

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_markdown_(self) -> str:
        return self._table()._repr_markdown_()
