"""No command overwrites its input, or loses its answer with a file."""

import datetime as dt
import io
import os
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from logs import poisson, served

CASE = {"lambda_p": 8, "mu": 10, "sigma": 0.1, "a": 100, "b": 0.2, "c": 0.1, "S_p": 6}
QUOTE = "--arrival in --start begin --end done --a 6 --b 1 --c 1 --S-p 0.01"


@pytest.mark.parametrize("link", [None, os.link, os.symlink])
def test_a_workbook_is_not_overwritten(run, link):
    pd.DataFrame([CASE]).to_excel("book.xlsx", index=False)
    before = Path("book.xlsx").read_bytes()
    if link:
        try:
            link("book.xlsx", "other.xlsx")
        except OSError:
            pytest.skip("this user cannot make such a link, as is usual on Windows")
    status, _, err = run(f"solve book.xlsx -o ./{'other' if link else 'book'}.xlsx")
    assert (status, Path("book.xlsx").read_bytes()) == (2, before) and "one of the inputs" in err


def test_nor_is_standard_input(run, monkeypatch):
    pd.DataFrame([CASE]).to_csv("cases.csv", index=False)
    Path("old.csv").write_text("an earlier answer")
    before = Path("cases.csv").read_bytes()
    for command, status in [
        ("solve - -o cases.csv", 2),
        (f"quote - {QUOTE} -o cases.csv", 2),
        ("solve - -o old.csv", 0),
    ]:
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(before)))
        found, _, err = run(command)
        assert found == status and ("one of the inputs" in err) == bool(status)
    assert Path("cases.csv").read_bytes() == before and "906.96" in Path("old.csv").read_text(
        "utf-8"
    )


def test_the_answer_outlives_a_failed_write(run, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    served(*poisson(1, 30)).to_csv("log.csv", index=False)
    pd.DataFrame([CASE]).to_csv("cases.csv", index=False)
    Path("folder.html").mkdir()
    assert (
        "folder.html' cannot be written" in run(f"quote absent.csv {QUOTE} --report folder.html")[2]
    )
    monkeypatch.setattr(os, "replace", full)
    for command, answer in [
        (f"quote log.csv {QUOTE} --report out.html", "It holds 30 customers"),
        ("solve cases.csv -o out.csv", "906.96"),
    ]:
        status, out, err = run(command)
        assert status == 2 and answer in out
        assert f"{command.split()[-1]} could not be written: No space" in err


def test_any_column_of_parquet_is_copied(run):
    zoned = pd.Timestamp("2025-03-01 09:00", tz="Europe/Paris")
    extra = {"at": zoned, "tags": list(range(2000)), "raw": b"=1", "id": 2**60 + 1}
    extra |= {"about": {"k": [1, 2]}, "day": dt.date(2025, 3, 1)}
    pd.DataFrame([CASE | extra]).to_parquet("cases.parquet")
    for flag in ("-o out.csv", "-o out.xlsx", "--json"):
        assert run(f"solve cases.parquet {flag}")[0] == 0
    texts = [str(zoned), str(extra["tags"]), "b'=1'", str(2**60 + 1), '{"k": [1, 2]}']
    assert pd.read_csv("out.csv", dtype=str).iloc[0, 7:12].tolist() == texts
    assert [cell.value for cell in openpyxl.load_workbook("out.xlsx").active[2][7:12]] == texts


@pytest.mark.parametrize("first", ["product", "PAR1"])
def test_a_word_is_not_an_archive(run, first):
    top = f"{first},{','.join(CASE)}\n"
    row = f"{'M' * (257 - len(top))}ustard,{','.join(map(str, CASE.values()))}\n"
    Path("cases.csv").write_bytes((top + row).encode())
    assert "906.96" in run("solve cases.csv")[1]


def test_a_far_cell_on_another_sheet_is_an_error_and_no_crash(run):
    book = openpyxl.Workbook()
    book.active.append(list(CASE))
    book.active.append(list(CASE.values()))
    other = book.create_sheet("notes")
    other["A1"] = other["XFD1048576"] = "far"
    book.save("book.xlsx")
    status, _, err = run("solve book.xlsx")
    assert status == 2 and "book.xlsx is not a readable workbook" in err
    assert "906.96" in run("solve book.xlsx --sheet Sheet")[1]
