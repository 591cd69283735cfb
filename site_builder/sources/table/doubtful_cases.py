"""Rows of a line list that are counted, but that its owner may not take for further cases."""

import numpy as np

from site_builder.progress import note
from site_builder.sources.table import headers
from site_builder.sources.table.files.grid import EMPTY, as_text
from site_builder.sources.table.frame import Frame
from site_builder.sources.table.options import option

_ID = frozenset({"id", "caseid", "aktenzeichen", "fallnummer"})
_OF_A_CASE = _ID | {"case", "patient", "record", "fall", "caso", "cas"}
_CLASSIFICATION = frozenset({
    "classification", "status", "definition", "klassifikation", "falldefinition",
    "classificazione", "clasificacion", "classificacao",
})  # fmt: skip
_NO_CASE = frozenset({
    "not a case", "non case", "no case", "discarded", "ruled out", "kein fall", "verworfen",
    "non caso", "scartato", "descartado", "non cas",
})  # fmt: skip


def mention_doubtful_cases(frame: Frame) -> None:
    for column, name in enumerate(frame.names):
        if headers.says(name, _ID) and headers.says_only(name, _OF_A_CASE):
            _mention_repeated_ids(frame, column)
        elif headers.says(name, _CLASSIFICATION):
            _mention_discarded(frame, column)


def _mention_repeated_ids(frame: Frame, column: int) -> None:
    """Only whole rows count, as districts often number their cases each from 1."""
    ids = frame.codes(column)
    shared = np.flatnonzero((np.bincount(ids)[ids] > 1) & (ids != EMPTY))
    if not shared.size:
        return
    _, firsts = np.unique(frame.grid.codes[frame.rows[shared]], axis=0, return_index=True)
    if (again := np.delete(shared, firsts)).size:
        note(
            f"{frame.grid.places(frame.rows[again])}: warning: the same as an earlier row, even in "
            f"{frame.names[column]!r}. Each row counts as a case, so delete any that are copies."
        )


def _mention_discarded(frame: Frame, column: int) -> None:
    name = frame.names[column]
    discarded = frame.matching(column, lambda text: headers.fold(text) in _NO_CASE)
    if discarded.any():
        text = as_text(frame.grid.cells[frame.codes(column)[discarded.argmax()]])
        note(
            f"{frame.grid.places(frame.rows[discarded])}: warning: counted, although {name!r} says "
            f"{text!r}. To leave such rows out, use {option('where_not', repr(f'{name}={text}'))}."
        )
