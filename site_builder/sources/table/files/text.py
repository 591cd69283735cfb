"""The encodings that people save text in."""

import codecs

from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.sources.table.options import option

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, where: str, or_else: str = "") -> str:
    """Read UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252."""
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked(data))
    for encoding in [declared] if declared else ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        text = text.rstrip("\0\x1a")  # padding, and the end-of-file mark of old exports
        if "\0" in text:
            break
        if encoding == "cp1252":
            note(
                f"{where}: not UTF-8, so read as Windows-1252. Check the accents in names{or_else}."
            )
        return text
    raise InputError(
        f"{where}: found neither text (UTF-8, UTF-16, Windows-1252) nor a spreadsheet. "
        f"Save it again as UTF-8{or_else}."
    )


def decode_as(data: bytes, where: str, encoding: str) -> str:
    """Read the encoding that the user named."""
    try:
        text = data.decode(encoding)
        text.encode()  # some codecs let halves of characters through
    except LookupError:
        raise InputError(
            f"{option('encoding')}: found {encoding!r}, which is no text encoding. "
            "Give one such as shift_jis, gb18030, cp1251 or latin2."
        ) from None
    except ValueError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{where}, row {line}: this is not {encoding}. Give {option('encoding')} another, or "
            "save the file again as UTF-8."
        ) from None
    return text.removeprefix("\ufeff").rstrip("\0\x1a")


def _unmarked(data: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero byte that goes with each digit and Latin letter."""
    head = data[:4096]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 4:
            return encoding
    return None
