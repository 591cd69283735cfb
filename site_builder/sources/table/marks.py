"""Cells that mark a case: as imported or local, or with yes or no."""

from site_builder.errors import InputError
from site_builder.sources.table import headers
from site_builder.sources.table.files.grid import Cell, as_text
from site_builder.sources.table.numbers import Locate, is_unknown

_YES = {"1", "yes", "y", "true", "x", "ja", "j", "wahr", "si", "vero", "oui", "vrai", "sim", "s"}
_NO = {"0", "no", "n", "false", "nein", "falsch", "falso", "non", "faux", "nao"}
_NO |= {"nicht ermittelbar"}
_ABROAD = headers.IMPORTED | {"import", "importato", "importado", "importada", "importe"}
_ABROAD |= {"travel", "overseas", "abroad", "ausland"}
_AT_HOME = headers.LOCAL | {"locally", "locale", "autoctono", "autoctona", "autochtone"}
_AT_HOME |= {"autoctone", "indigenous", "community", "inland"}
# An "import-related" case was infected here, by an imported one.
_AT_HOME |= headers.NOT | {"linked", "contact", "relacionado"}


def is_imported(cell: Cell) -> bool | None:
    """What a status says of the place of infection; None if it is no such status."""
    text = as_text(cell)
    abroad = headers.says(text, _ABROAD)
    if headers.says(text, _AT_HOME - headers.NOT) or (abroad and headers.says(text, _AT_HOME)):
        return False
    if abroad and headers.says(text, frozenset({"related", "associated"})):
        return headers.says(text, frozenset({"travel"}))
    return abroad or None


def is_open(cell: Cell) -> bool:
    return is_unknown(cell) or headers.says_missing(as_text(cell))


def yes_or_no(cells: list[Cell], locate: Locate) -> list[bool]:
    """What is not known counts as no."""
    marks = []
    for index, cell in enumerate(cells):
        word, status = headers.fold(as_text(cell)), is_imported(cell)
        if status is None and word not in _YES | _NO and not is_open(cell):
            raise InputError(
                f"{locate(index)}: expected yes or no for this case, found {as_text(cell)!r}. "
                "Use yes and no, or 1 and 0; for the place of infection also imported and local."
            )
        marks.append(word in _YES or bool(status))
    return marks
