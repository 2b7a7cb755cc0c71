"""The same twelve customers in every kind of file and frame."""

import bz2
import gzip
import io
import json
import lzma
import sys
import tarfile
import zipfile
from decimal import Decimal

import openpyxl
import pandas as pd
import polars as pl
import pytest
from logs import RIGHT, SERVICES, twelve
from pytest import approx

from sgpricing import fit_facility
from sgpricing.records.tables import _reading

FRAME = pd.DataFrame({"Arrival": [row[0] for row in twelve()], "Service (s)": SERVICES})
TEXT = FRAME.astype({"Arrival": str})
CSV, ROWS, RECORDS = TEXT.to_csv(index=False), TEXT.to_numpy().tolist(), TEXT.to_dict("records")
EXPECTED = approx(RIGHT, rel=1e-5)


def zipped(*contents):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("__MACOSX/._log0.csv", "")
        for k, content in enumerate(contents):
            archive.writestr(f"logs/log{k}.csv", content)
    return packed.getvalue()


def tarred(content):
    packed, member = io.BytesIO(), tarfile.TarInfo("log.csv")
    member.size = len(content)
    with tarfile.open(fileobj=packed, mode="w:gz") as bundle:
        bundle.addfile(member, io.BytesIO(content))
    return packed.getvalue()


def lines(form, rows=ROWS):
    return "".join(form.format(*row) + "\n" for row in rows)


@pytest.fixture
def fit(tmp_path):
    def fitted(content, arrival="arrival", service="service", **options):
        (tmp_path / "log").write_bytes(content if isinstance(content, bytes) else content.encode())
        return fit_facility(tmp_path / "log", arrival, service, **options)

    return fitted


PACKERS = [gzip.compress, bz2.compress, lzma.compress, zipped, tarred]
FILES = {
    "parquet": FRAME.to_parquet(),
    **{
        f"json {orient}": FRAME.to_json(orient=orient, date_format="iso", indent=indent)
        for orient, indent in [("records", 2), ("columns", 0), ("split", 0), ("table", 1)]
    },
    "json lists": json.dumps(TEXT.to_dict("list")),
    "json reply": json.dumps({"ok": True, "result": {"items": RECORDS}}),
    "json lines": "\n\n".join(map(json.dumps, RECORDS)).encode("utf-16"),
    "json lines with a comment": "// made up\n" + "\n".join(map(json.dumps, RECORDS)),
    "comments": "# arrival, service, by lane\n"
    + CSV.replace("261\n", "261\n# restart, at 8\n// x\n"),
    "header in a comment": "# made up\n# " + CSV,
    "many comments": "; a remark\n" * 300 + CSV,
    "total": CSV + "Total,2520\n",
    "spaces": "Arrival Service (s)\n" + lines("{} {}"),
    "aligned": "  Arrival      Service (s)\n-------  -----\n" + lines("  {}  {:>9} "),
    "markdown": "| Arrival | Service (s) |\n|---|--:|\n" + lines("| {} | {} |"),
}


@pytest.mark.parametrize("name", FILES)
def test_files(fit, name):
    assert fit(FILES[name]).estimates == EXPECTED


@pytest.mark.parametrize("pack", PACKERS)
def test_packed_files_and_their_size(fit, pack, monkeypatch):
    for content in (CSV.encode(), FILES["json lines"], FILES["parquet"]):
        assert fit(pack(content)).estimates == EXPECTED
    with pytest.raises(ValueError, match=r"could not be unpacked|not a readable"):
        fit(pack(CSV.encode())[:-30])
    monkeypatch.setattr(_reading, "MOST_BYTES", 20_000)
    with pytest.raises(ValueError, match="over the limit"):
        fit(pack(CSV.encode() * 100))


@pytest.mark.parametrize(
    "content",
    [
        lines("{},{}"),
        lines("{};{},0"),
        lines('"{}" {}'),
        "Gate log\n" + lines("{}\t{}"),
        "when,how long\n" + lines("{},{}"),
        json.dumps(ROWS),
    ],
)
def test_columns_by_position(fit, content):
    assert fit(content, 1, "2", unit="s").estimates == EXPECTED


def test_a_number_that_is_a_label_is_no_position(fit):
    frame = FRAME.set_axis([0, 1], axis="columns")
    assert fit_facility(frame, 0, 1, unit="s").estimates == EXPECTED
    assert fit(frame.to_csv(), "0", "1", unit="s").estimates == EXPECTED
    assert fit_facility(FRAME[::-1].set_axis([1, 0], axis=1), 1, 0, unit="s").estimates == EXPECTED


def test_frames():
    decimals = FRAME.assign(**{"Service (s)": [Decimal(s) for s in SERVICES]})
    polars = pl.DataFrame(FRAME.to_dict("list")).with_columns(lane=pl.lit("a"))
    zoned = polars.with_columns(
        pl.col("Arrival").dt.replace_time_zone("Asia/Kolkata"),
        pl.duration(seconds="Service (s)").alias("Service (s)"),
    )
    for frame in (decimals, polars, zoned, polars.cast({"Service (s)": pl.Decimal(9, 2)})):
        assert fit_facility(frame, "arrival", "service").estimates == EXPECTED
    assert fit_facility(zoned, "arrival", hours=(8, 9), where="lane=a").count == 12


def test_nested_keys(fit):
    records = ({"job": {"at": at, "took_s": took}} for at, took in ROWS)
    assert fit("\n".join(map(json.dumps, records)), "job.at", "job.took_s").estimates == EXPECTED


@pytest.mark.parametrize("name", ["#17", "# north", "% off", "Total"])
def test_a_customers_name_makes_no_comment_or_total(fit, name):
    assert fit("who,arrival,service (s)\n" + lines(name + ",{},{}")).estimates == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lines("{},{}"), "no header, give each column's position"),
        (FILES["spaces"].replace(" 150", ""), "row 4: it does not have 2 cells"),
        ("\n".join(map(json.dumps, RECORDS)).replace("150}", "150"), "row 3: it is not valid JSON"),
        (json.dumps(RECORDS, indent=1)[:-5], "not valid JSON"),
        (json.dumps({"a": RECORDS, "b": RECORDS}), "several tables"),
        (zipped(CSV, CSV), "holds 2 files"),
        (b"7z\xbc\xaf\x27\x1c\x00\x04\x8d\x9b\xd5\x0f\x00", "unpack it first"),
        (zipped(gzip.compress(CSV.encode(), mtime=0)), "unpack it first"),
        (b"PAR1\x15 broken", "not readable Parquet"),
    ],
)
def test_what_cannot_be_read(fit, content, message):
    with pytest.raises(ValueError, match=message):
        fit(content)


def test_parquet_without_its_library(fit, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ValueError, match="pip install pyarrow"):
        fit(FILES["parquet"])


@pytest.mark.parametrize(
    ("value", "form"), [(3e6, "yyyy-mm-dd"), (-1e12, "yyyy-mm-dd"), (1e20, "[h]:mm")]
)
def test_a_huge_date_in_a_workbook(tmp_path, value, form):
    book = openpyxl.Workbook()
    for row in [["arrival"], *([arrival] for arrival, *_ in twelve()), [value]]:
        book.active.append(row)
    book.active["A14"].number_format = form
    book.save(tmp_path / "log.xlsx")
    with pytest.raises(ValueError, match=r"row 14|far out of range"):
        fit_facility(tmp_path / "log.xlsx", "arrival")
