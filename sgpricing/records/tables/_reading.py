"""The one way in: tell what kind of file or frame this is, unpack it, and hand it to its reader."""

import bz2
import gzip
import lzma
import re
import sys
import tarfile
import tempfile
import zipfile
import zlib
from contextlib import ExitStack
from os import PathLike, fspath
from typing import IO, Any

import pandas as pd

from ..._checks import InputError
from ._header import Wanted
from ._table import SAMPLE, Table
from ._text import read_text
from ._workbook import read_workbook

MOST_BYTES = 10**9
# A mark must be more than a word could be, as "Mustard" holds tar's.
_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh.1AY": bz2.open, b"\xfd7zXZ": lzma.open}
_UNREAD = {b"\x28\xb5\x2f\xfd": "Zstandard", b"7z\xbc\xaf": "7-Zip", b"Rar!\x1a": "RAR"}
_DAMAGED = EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError


def read_table(
    source: Any, wanted: Wanted, encoding: str | None = None, sheet: str | None = None
) -> Table:
    """The wanted columns of a file, of standard input as "-", or of a pandas or polars frame."""
    if isinstance(source, pd.DataFrame) or hasattr(source, "get_columns"):
        return _from_frame(source, "the table", wanted)
    if not isinstance(source, str | PathLike):
        raise TypeError(
            "expected a file's path, or a pandas or polars DataFrame, got a "
            f"{type(source).__name__}"
        )
    name = "standard input" if source == "-" else fspath(source)
    with ExitStack() as stack:
        file = sys.stdin.buffer if source == "-" else stack.enter_context(open(source, "rb"))
        if source == "-" or not file.seekable():
            file = _measured(file, name, stack.enter_context(tempfile.TemporaryFile()))
        _check_size(name, file.seek(0, 2))
        try:
            for _ in range(3):  # as deep as log.csv.tar.gz, or a zip of a gzip
                file = _unpacked(file, name, stack)
        except (*_DAMAGED, OSError, RuntimeError) as error:
            raise InputError(f"{name} could not be unpacked: {error}") from None
        start = _start(file)
        if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return read_workbook(file, name, wanted, sheet)
        if sheet is not None:
            raise InputError(f"{name} is not a workbook, so it has no sheet {sheet!r}", "sheet")
        if start.startswith(b"PAR1\x15"):
            return _read_parquet(file, name, wanted)
        return read_text(file, name, wanted, encoding)


def _start(file: IO[bytes]) -> bytes:
    file.seek(0)
    start = file.read(512)
    file.seek(0)
    return start


def _check_size(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{name} is over the limit of {MOST_BYTES / 1e9:g} GB, measured unpacked. "
            "Export a shorter period, or only the columns needed"
        )


def _measured(stream: IO[bytes], name: str, copy: IO[bytes] | None = None) -> IO[bytes]:
    """The stream, or its `copy`, once it has been seen to end within the limit."""
    size = 0
    while block := stream.read(2**20):
        size += len(block)
        _check_size(name, size)
        if copy:
            copy.write(block)
    return copy or stream


def _unpacked(file: IO[bytes], name: str, stack: ExitStack) -> IO[bytes]:
    """What is inside one layer of packing, or the file itself."""
    start = _start(file)
    for mark, kind in _UNREAD.items():
        if start.startswith(mark):
            raise InputError(f"{name} is packed with {kind}. Unpack it first, or use gzip or zip")
    for mark, opener in _PACKED.items():
        if re.match(mark, start):
            return _measured(stack.enter_context(opener(file)), name)
    if start[257:265] in (b"ustar\x0000", b"ustar  \0"):
        bundle = stack.enter_context(tarfile.open(fileobj=file, mode="r:"))  # noqa: SIM115
        member = bundle.getmember(_only(name, [m.name for m in bundle if m.isfile()]))
        _check_size(name, member.size)
        return bundle.extractfile(member) or file
    if start.startswith(b"PK\x03\x04") and zipfile.is_zipfile(file):
        archive = stack.enter_context(zipfile.ZipFile(file))
        _check_size(name, sum(member.file_size for member in archive.infolist()))
        if not {"[Content_Types].xml", "xl/workbook.xml", "mimetype"} & {*archive.namelist()}:
            inner = stack.enter_context(archive.open(_only(name, archive.namelist())))
            return _measured(inner, name)
    return file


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


def _from_frame(frame: Any, name: str, wanted: Wanted) -> Table:
    header = [str(title) for title in frame.columns]
    positions = wanted.positions(name, header)
    if not len(frame):
        raise InputError(f"{name} has a header but no rows")
    kept = range(len(header)) if wanted.keep_all else positions.values()
    spare = len(header) > len(set(positions.values()))
    if isinstance(frame, pd.DataFrame):
        rows, columns = frame.index, {i: frame.iloc[:, i] for i in kept}
        sample = frame.head(SAMPLE * spare).to_numpy(object).tolist()
    else:  # polars
        rows, columns = range(len(frame)), {i: pd.Series(frame[:, i].to_list()) for i in kept}
        sample = frame.head(SAMPLE * spare).rows()
    if wanted.keep_all:  # to be written out again, so as plain Python values
        columns = {i: c.astype(object).where(c.notna(), "").tolist() for i, c in columns.items()}
    return Table(name, header, positions, columns, rows, sample)
