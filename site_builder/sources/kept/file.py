"""A record as a Parquet file, with a row for each count that a release added or changed.

The format is promised (docs/releases.md). Columns and keys of the metadata may be added; any other
change needs a new ``VERSION``, and a reader for the old one.
"""

import json
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from site_builder.arrays import Ints
from site_builder.errors import InputError, SourceError
from site_builder.sources.kept.record import Record
from site_builder.sources.releases import Releases

NAME = "releases.parquet"
VERSION = 1

_KEY = b"rt-atlas-releases"
_EPOCH = date(1970, 1, 1).toordinal()


def encode(record: Record, series: str) -> bytes:
    """``series`` says what was counted, so that records of different things are never joined."""
    ids = sorted(record.regions)
    rows = [record.regions[key] for key in ids]
    region = np.repeat(np.arange(len(ids), dtype=np.int32), [each.day.size for each in rows])
    table = pa.table(
        {
            "release": _dates(np.concatenate([each.published for each in rows])),
            "region": pa.DictionaryArray.from_arrays(region, ids),
            "date": _dates(np.concatenate([each.day for each in rows])),
            "count": pa.array(np.concatenate([each.value for each in rows]), from_pandas=True),
        },
        metadata={_KEY: json.dumps({"version": VERSION, "series": series})},
    )
    buffer = pa.BufferOutputStream()
    pq.write_table(table, buffer, compression="zstd", write_page_checksum=True)
    return bytes(buffer.getvalue())


def decode(data: bytes, where: str) -> tuple[Record, str]:
    """The record and its ``series``. A damaged file raises a SourceError."""
    try:
        file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
        facts = json.loads(file.schema_arrow.metadata[_KEY])
        version = facts["version"]
        if version == VERSION:
            return _record(file.read(use_threads=False)), facts["series"]
    except (pa.ArrowException, OSError, LookupError, TypeError, ValueError):
        raise SourceError("it is damaged, or no record of releases") from None
    raise InputError(
        f"{where}: found kept releases of version {version!r}, but this Rt Atlas reads version "
        f"{VERSION}. Upgrade Rt Atlas; building without them would lose them."
    )


def _record(table: pa.Table) -> Record:
    region = table["region"].combine_chunks()
    codes = region.indices.to_numpy()
    published, day = _ordinals(table["release"]), _ordinals(table["date"])
    value = np.asarray(table["count"].to_numpy(), dtype=np.float64)
    order = np.lexsort((published, codes))
    regions = {
        region.dictionary[codes[rows[0]]].as_py(): Releases(published[rows], day[rows], value[rows])
        for rows in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    }
    return Record(tuple(map(date.fromordinal, np.unique(published).tolist())), regions)


def _dates(ordinals: Ints) -> pa.Array:
    return pa.array((ordinals - _EPOCH).astype(np.int32), pa.date32())


def _ordinals(dates: pa.ChunkedArray) -> Ints:
    return np.asarray(dates.cast(pa.int32()).to_numpy(), dtype=np.int64) + _EPOCH
