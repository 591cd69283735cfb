"""Tables that come packed: in gzip, or as Parquet."""

import gzip
import io
import zlib
from collections.abc import Iterator

import numpy as np

from site_builder.arrays import Ints
from site_builder.errors import InputError
from site_builder.sources.table.limits import MOST_BYTES, MOST_CELLS


def unzipped(data: bytes, where: str) -> bytes:
    """The content of a gzip file, up to one byte over the limit; any other file as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"{where}: cannot unpack this gzip file ({error}). Download or pack it again."
        ) from None


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1\x15") or (data.startswith(b"PAR1") and data.endswith(b"PAR1"))


def parquet_columns(data: bytes, where: str) -> Iterator[tuple[str, list[object], Ints]]:
    """Each column's name, its distinct values, and every row's index into them."""
    import pyarrow as pa
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        facts = file.metadata
        size = sum(facts.row_group(i).total_byte_size for i in range(facts.num_row_groups))
        if facts.num_rows * facts.num_columns > MOST_CELLS or size > MOST_BYTES:
            raise InputError(
                f"{where}: the table is over the limit of {MOST_CELLS:,} cells or "
                f"{MOST_BYTES // 10**6} MB. Keep only the rows and columns that you need."
            )
        table = file.read(use_threads=False)
        for name, column in zip(table.column_names, table.columns, strict=True):
            if pa.types.is_nested(column.type) or name.startswith("__index_level_"):
                continue
            if pa.types.is_dictionary(column.type):
                column = column.cast(column.type.value_type)
            coded = column.combine_chunks().dictionary_encode(null_encoding="encode")
            values = ["" if v is None or v != v else v for v in coded.dictionary.to_pylist()]
            yield name, values, coded.indices.to_numpy().astype(np.int64)
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"{where}: cannot open this as Parquet ({str(error)[:200]}). Fetch or write it again."
        ) from None
