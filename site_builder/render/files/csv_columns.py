"""Writing columns of numbers as CSV. A build writes sixty million cells, hence the kernel."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from site_builder.arrays import Floats, Ints
from site_builder.jit import kernel

_Bytes = NDArray[np.uint8]
_WIDEST_CELL = 24
_LARGEST = 1e18  # digits beyond this do not fit an integer, and no count or estimate has them
_COMMA, _NEWLINE, _MINUS, _POINT, _ZERO = b",\n-.0"


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    values: Floats  # NaN gives an empty cell
    decimals: int = 0
    trimmed: bool = False  # without trailing zeros, as for counts that are mostly whole
    words: Sequence[str] = ()  # if given, the values index these


def write_columns(path: Path, dates: NDArray[np.datetime64], columns: Sequence[Column]) -> None:
    """Write a ``date`` column and then ``columns``. No cell holds a user's text."""
    words = [word.encode() for column in columns for word in column.words]
    first_words = np.cumsum([0, *(len(column.words) for column in columns)])
    text = np.empty(
        dates.size * (len(columns) + 1) * max([_WIDEST_CELL, *map(len, words)]) + 1, np.uint8
    )
    size = _fill(
        text,
        dates.astype("S10").view(np.uint8).reshape(-1, 10),
        np.array([column.values for column in columns], dtype=np.float64),
        np.array([column.decimals for column in columns]),
        np.array([column.trimmed for column in columns], dtype=np.int64),
        np.where([bool(column.words) for column in columns], first_words[:-1], -1),
        np.array(list(b"".join(words)), dtype=np.uint8),
        np.cumsum([0, *map(len, words)]),
    )
    with path.open("wb") as file:
        file.write(",".join(["date", *(column.name for column in columns)]).encode() + b"\n")
        file.write(text[:size].data)


def days_from(start: date, count: int) -> NDArray[np.datetime64]:
    return np.datetime64(start, "D") + np.arange(count)


@kernel
def _fill(
    text: _Bytes,
    dates: _Bytes,
    values: Floats,
    decimals: Ints,
    trimmed: Ints,
    first_word: Ints,
    letters: _Bytes,
    word_starts: Ints,
) -> int:
    at = 0
    for row in range(dates.shape[0]):
        for position in range(dates.shape[1]):
            text[at] = dates[row, position]
            at += 1
        for column in range(values.shape[0]):
            text[at] = _COMMA
            at += 1
            value = values[column, row]
            if first_word[column] < 0:
                at = _put_number(text, at, value, decimals[column], trimmed[column])
                continue
            word = first_word[column] + int(value)
            for position in range(word_starts[word], word_starts[word + 1]):
                text[at] = letters[position]
                at += 1
        text[at] = _NEWLINE
        at += 1
    return at


@kernel
def _put_number(text: _Bytes, at: int, value: float, decimals: int, trimmed: int) -> int:
    scaled = abs(value)
    for _ in range(decimals):
        scaled *= 10.0
    if not scaled < _LARGEST:
        return at
    digits = int(scaled + 0.5)
    if value < 0 and digits:
        text[at] = _MINUS
        at += 1
    while trimmed and decimals and digits % 10 == 0:
        digits //= 10
        decimals -= 1
    length, rest = 1, digits // 10
    while rest or length <= decimals:
        length += 1
        rest //= 10
    end = at + length + (decimals > 0)
    for position in range(end - 1, at - 1, -1):
        if decimals and position == end - 1 - decimals:
            text[position] = _POINT
        else:
            text[position] = _ZERO + digits % 10
            digits //= 10
    return end
