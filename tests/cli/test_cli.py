import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

DATA = Path(__file__).parents[2] / "data"
EXAMPLE = "solve --lambda-p 8 --mu 10 --sigma 0.1 --a 100 --b 0.2 --c 0.1"
FIT = [
    "fit",
    DATA / "simulated_gate_log.csv",
    "--arrival",
    "gate in",
    "--start",
    "crane start",
    "--end",
    "crane end",
]
CASES = """Note;Lambda P;MU;sigma;a;b;c;Sp;price
=1+1;8;10;0,1;100;0,2;0,1;6;007
overloaded;12;10;0,1;100;0,2;0,1;6;
typo;8;ten;0,1;100;0,2;0,1;6;

Zoë;8;10;0,1;100;0,2;0,1;15;-5
"""


@pytest.fixture(autouse=True)
def _cases(run):
    Path("cases.csv").write_text(CASES, encoding="utf-8")


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


@pytest.mark.parametrize(
    "program", [[sys.executable, "-m", "sgpricing"], [Path(sys.executable).with_name("sgpricing")]]
)
def test_both_ways_to_start_it(program):
    assert "906.963" in subprocess.check_output(
        [*program, *EXAMPLE.split(), "--S-p", "6"], text=True
    )
    assert "--skip-gaps" in subprocess.check_output([*program, "fit", "--help"], text=True)


def test_json_for_one_case(run):
    assert strict_json(run(f"{EXAMPLE} --S-p 15 --json")[1])["beta"] == "Infinity"
    assert strict_json(run(f"{EXAMPLE} --S-p 0,3 --json")[1])["price"] is None
    assert strict_json(run(f"{EXAMPLE} --S-p 6 --percentile 0.95 --json")[1])["revenue"] == approx(
        836.134
    )


def test_bad_rows_do_not_lose_the_others(run):
    status, out, err = run("solve cases.csv --json")
    records = strict_json(out)
    assert status == 1
    assert [r["Note"] for r in records] == ["=1+1", "overloaded", "typo", "Zoë"]
    assert [r["revenue"] for r in records] == [approx(906.96328), None, None, approx(940.57817)]
    assert [r["price (column 9)"] for r in records] == ["007", "", "", "-5"]
    assert "row 3: lambda_p = 12 must be below" in err
    assert "row 4: MU must be a number, got 'ten'" in err


def test_flags_fill_missing_columns_and_columns_choose_extensions(run):
    Path("few.csv").write_text("S_p,percentile,servers\n6,,\n6,0.95,1\n0.6,,4\n")
    status, out, _ = run(f"{EXAMPLE} few.csv")
    rows = list(csv.DictReader(io.StringIO(out)))
    assert status == 0
    assert [float(r["revenue"]) for r in rows[:2]] == approx([906.96328, 836.134])
    assert float(rows[2]["lambda_s"]) > 2


def test_text_stays_text(run):
    run("solve cases.csv -o out.xlsx")
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert (sheet["A2"].value, sheet["A2"].data_type, sheet["I2"].value) == ("=1+1", "s", "007")
    assert sheet["B2"].value == 8
    assert strict_json(run("solve out.xlsx --json")[1])[3]["revenue"] == approx(940.57817)
    run("solve cases.csv -o out.csv")
    rows = list(csv.reader(Path("out.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert (rows[1][0], rows[4][0], rows[4][8]) == ("'=1+1", "Zoë", "-5")


def test_a_failed_write_leaves_the_old_file(run):
    Path("out.xlsx").write_text("precious")
    Path("long.csv").write_text(CASES.replace("Zoë", "x" * 40_000))
    status, _, err = run("solve long.csv -o out.xlsx")
    assert (status, Path("out.xlsx").read_text()) == (2, "precious")
    assert "too much text" in err
    assert len(list(Path().iterdir())) == 3


def test_fit(run):
    assert "--skip-gaps" in run(FIT)[1]
    fit = strict_json(run([*FIT, "--skip-gaps", "--per", "day", "--hours", "6-22", "--json"])[1])
    assert (fit["lambda_p"], fit["mu"], fit["sigma"]) == approx(
        (144, 1440 / 7, 0.07 / 24), rel=0.05
    )
    assert strict_json(run([*FIT[:4], "--json"])[1])["mu"] is None


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("", "required"),
        (EXAMPLE, "--S-p"),
        (f"{EXAMPLE} --S-p six", "S_p must be a number"),
        (f"{EXAMPLE} --S-p -1", "S_p must be"),
        (f"{EXAMPLE} --S-p inf", "no optimum"),
        ("solve missing.csv", "missing.csv: No such file"),
        ("solve .", "directory"),
        ("solve cases.csv --mu 3", "both a column"),
        ("solve cases.csv -o out.txt", ".csv or .xlsx"),
        ("solve cases.csv -o nowhere/out.csv", "does not exist"),
        ("fit cases.csv --arrival when", "no column 'when'"),
        ("fit cases.csv --arrival a --start b", "both start and end"),
        ("fit cases.csv --arrival a --hours noon", "8-17"),
    ],
)
def test_an_error_is_one_line(run, command, words):
    status, out, err = run(command)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_a_column_with_a_note_is_not_passed_over(run):
    Path("few.csv").write_text("S_p,Servers (cranes)\n6,3\n")
    assert "rename 'Servers (cranes)' to 'servers'" in run(f"{EXAMPLE} few.csv")[2]


def test_a_file_may_hold_no_input_at_all(run):
    Path("names.csv").write_text("site\nnorth\nsouth\n")
    records = strict_json(run(f"{EXAMPLE} --S-p 6 names.csv --json")[1])
    assert [r["site"] for r in records] == ["north", "south"]
    assert [r["revenue"] for r in records] == approx([906.96328] * 2)


def test_the_load_and_an_unlikely_spread(run):
    mistaken = "solve --lambda-p 0.1 --mu 5 --sigma 5 --a 100 --b 0.2 --c 0.1"
    assert "Load: 2% from primary" in run(f"{mistaken} --S-p 6")[1]
    _, out, err = run(f"{mistaken} --S-p 0.1 --json")
    assert (strict_json(out)["load"], "sigma * mu = 25" in err) == (0.02, True)
    Path("few.csv").write_text("S_p,load\n0.1,heavy\n6,light\n")
    _, out, err = run(f"{mistaken} few.csv --json")
    assert "row 2, 3: Check mu and sigma" in err
    assert [strict_json(out)[0][name] for name in ("load", "load (result)")] == ["heavy", 0.02]


def test_columns_that_were_not_used_and_a_total(run):
    Path("few.csv").write_text("site,S_p,agents\nnorth,6,3\nsouth,15,2\nTotal:,21,5\n")
    status, out, err = run(f"{EXAMPLE} few.csv --json")
    assert status == 0
    assert [r["revenue"] for r in strict_json(out)] == [approx(906.96328), approx(940.57817), None]
    assert "not used: 'site', 'agents'. One server is assumed" in err
    assert "row 4: a total is not a scenario" in err


def test_a_workbook_keeps_its_ids_and_text_and_shows_its_unsaved_formulas(run):
    book = openpyxl.Workbook()
    for row in [["id", "note", "S_p", "servers"], [1001, "<r>a & b</r>", 6], [1002, "", 6, "=1+1"]]:
        book.active.append(row)
    book.save("few.xlsx")
    status, out, err = run(f"{EXAMPLE} few.xlsx")
    assert (status, out.splitlines()[1][:5]) == (1, "1001,")
    assert "row 3: servers must be a number, got 'no saved value for =1+1'" in err
    run(f"{EXAMPLE} few.xlsx -o out.xlsx")
    assert openpyxl.load_workbook("out.xlsx").active["B2"].value == "<r>a & b</r>"


def test_a_reader_that_stops_early_costs_neither_the_file_nor_the_status(run):
    Path("big.csv").write_text("S_p\n" + "6\n" * 5000 + "bad\n")
    command = [sys.executable, "-m", "sgpricing", *f"{EXAMPLE} big.csv --json -o out.csv".split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.read(10)
        process.stdout.close()
    assert process.returncode == 1
    assert len(Path("out.csv").read_text(encoding="utf-8").splitlines()) == 5002
