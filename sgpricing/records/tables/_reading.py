"""The one way in: unpack a file, and hand it or a frame to the reader of its kind."""

import io
import sys
import tarfile
import zipfile
from contextlib import nullcontext
from os import PathLike, fspath
from typing import IO, Any

import pandas as pd
from xopen import xopen

from ..._checks import InputError
from ._header import Wanted
from ._table import SAMPLE, Table
from ._text import read_text
from ._workbook import is_workbook, read_workbook

MOST_BYTES = 10**9
_IN_A_WORKBOOK = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}


def read_table(
    source: Any, wanted: Wanted, encoding: str | None = None, sheet: str | None = None
) -> Table:
    """The wanted columns of a file, of standard input as "-", or of a pandas or polars frame."""
    if hasattr(source, "get_columns"):  # polars, whose `to_pandas` would need pyarrow
        source = pd.DataFrame(source.to_dict(as_series=False))
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, "the table", wanted)
    if not isinstance(source, str | PathLike):
        raise TypeError(
            "expected a file's path, or a pandas or polars DataFrame, got a "
            f"{type(source).__name__}"
        )
    name = "standard input" if source == "-" else fspath(source)
    with nullcontext(sys.stdin.buffer) if source == "-" else open(source, "rb") as file:
        data = _unpacked(_within_limit(file, name), name)
    if is_workbook(data):
        return read_workbook(io.BytesIO(data), name, wanted, sheet)
    if sheet is not None:
        raise InputError(f"{name} is not a workbook, so it has no sheet {sheet!r}", "sheet")
    if data.startswith(b"PAR1\x15"):
        return _read_parquet(io.BytesIO(data), name, wanted)
    return read_text(data, name, wanted, encoding)


def _unpacked(data: bytes, name: str) -> bytes:
    """The bytes without any compression, or those of the one file in an archive."""
    try:
        data = _within_limit(xopen(io.BytesIO(data), "rb", threads=0), name)
        if tarfile.is_tarfile(file := io.BytesIO(data)):
            with tarfile.open(fileobj=file) as bundle:
                member = _only(name, [each.name for each in bundle if each.isfile()])
                return _within_limit(bundle.extractfile(member), name)
        if zipfile.is_zipfile(file):
            archive = zipfile.ZipFile(file)
            _check_size(name, sum(member.file_size for member in archive.infolist()))
            if not _IN_A_WORKBOOK & {*archive.namelist()}:
                return archive.read(_only(name, archive.namelist()))
    except InputError:
        raise
    except Exception as error:  # each packing has errors of its own
        raise InputError(f"{name} could not be unpacked: {error}") from None
    return data


def _within_limit(file: Any, name: str) -> bytes:
    data = file.read(MOST_BYTES + 1)
    _check_size(name, len(data))
    return data


def _check_size(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{name} is over the limit of {MOST_BYTES / 1e9:g} GB, measured unpacked. "
            "Export a shorter period, or only the columns needed"
        )


def _only(name: str, members: list[str]) -> str:
    # macOS adds hidden files of its own to an archive.
    files = [each for each in members if each.rpartition("/")[2][:1] not in ("", ".")]
    if len(files) != 1:
        raise InputError(f"{name} holds {len(files)} files, {files[:5]}. Unpack the one to read")
    return files[0]


def _read_parquet(file: IO[bytes], name: str, wanted: Wanted) -> Table:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise InputError(f"{name} is Parquet, which needs a library: pip install pyarrow") from None
    try:
        stored = parquet.ParquetFile(file)
        about = stored.metadata
        unpacked = sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups))
        _check_size(name, max(unpacked, 8 * about.num_rows * about.num_columns))
        frame = stored.read().to_pandas(ignore_metadata=True)
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"{name} is not readable Parquet: {error}") from None
    return _from_frame(frame.set_axis(range(1, len(frame) + 1)), name, wanted)


def _from_frame(frame: pd.DataFrame, name: str, wanted: Wanted) -> Table:
    header = [str(title) for title in frame.columns]
    positions = wanted.positions(name, header)
    if not len(frame):
        raise InputError(f"{name} has a header but no rows")
    kept = range(len(header)) if wanted.keep_all else positions.values()
    columns = {i: frame.iloc[:, i] for i in kept}
    has_unused = len(header) > len(set(positions.values()))
    sample = frame.head(SAMPLE).to_numpy(object).tolist() if has_unused else []
    if wanted.keep_all:  # to be written out again, so as plain Python values
        columns = {i: c.astype(object).where(c.notna(), "").tolist() for i, c in columns.items()}
    return Table(name, header, positions, columns, frame.index, sample)
