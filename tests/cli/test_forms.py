"""Twelve made-up customers, in each form that a public log was found to come in."""

import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from logs import MEAN_WAIT, RIGHT, advice
from pytest import approx

FORMS = Path(__file__).parent / "forms"
TIMES, PLAIN = "--arrival in --start begin --end done", "--arrival Arrival --service Service"
WAITED, SLOW = RIGHT | {"observed": MEAN_WAIT}, {"lambda_p": 12, "mu": 0.0285714}
CASES = {
    "clean.csv": (PLAIN, RIGHT | {"observed": None, "replayed": MEAN_WAIT}),
    "clock-only.csv": (TIMES, WAITED),
    "clock-cells.xlsx": (TIMES, WAITED),
    "date-apart.txt": (
        "--date day --date-order ymd --arrival in --wait queue_s --service talk_s --unit s",
        WAITED,
    ),
    "gaps.csv": ("--arrival Interarrival --gaps --service Service", RIGHT),
    "spelled-durations.csv": ("--arrival Created --service Took", RIGHT),
    "days-in-durations.txt": ("--arrival Submit --service Elapsed", SLOW | {"formula": None}),
    "long-durations.xlsx": ("--arrival Arrival --service Stay", SLOW),
    "abandoned.csv": (f'{PLAIN} --where "Outcome=served"', RIGHT),
    "row-per-event.csv": ("--arrival Time --id Ticket", {"lambda_p": 12, "count": 12}),
    "counts.csv": ("--arrival Hour --count Vehicles", {"lambda_p": 12, "count": 72}),
    "service-only.csv": ("--service Service", RIGHT | {"lambda_p": None, "replayed": None}),
    "no-header.swf": ("--arrival 2 --wait 3 --service 4 --time-unit s --unit s", WAITED),
    "packed.csv.gz": (PLAIN, RIGHT),
    "lines.jsonl": ("--arrival timestamp --time-unit ms --service duration_ms --unit ms", RIGHT),
}


@pytest.mark.parametrize("name", CASES)
def test_the_right_result(fitted, name):
    flags, right = CASES[name]
    fit = fitted(FORMS / name, *shlex.split(flags))
    for key, value in right.items():
        assert (fit | fit["waits"])[key] == (value and approx(value, rel=1e-5)), key
    assert set(fit["findings"]) <= {"short", "overload", "no-service", "no-arrivals", "left-out"}


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("gaps.csv", "--arrival Interarrival --service Service"),
        ("abandoned.csv", PLAIN),
        ("row-per-event.csv", "--arrival Time"),
        ("counts.csv", "--arrival Hour"),
    ],
)
def test_without_its_flag_a_finding_gives_it(run, fitted, name, flags):
    given = FORMS / name, *flags.split()
    assert fitted(*given)["lambda_p"] != approx(12, rel=0.2)
    assert fitted(*given, *advice(run(["fit", *given])[1]))["lambda_p"] == approx(12)


def test_one_day_is_assumed_with_a_note(run):
    assert "taken as one day" in run(["fit", FORMS / "clock-only.csv", *TIMES.split()])[2]


def test_an_hours_typo_is_named_and_is_no_second_server(run, fitted):
    given = FORMS / "hour-typo.csv", *TIMES.split()
    printed = run(["fit", *given])[1]
    assert "row 6" in printed and "server" not in printed
    assert fitted(*given, *advice(printed))["mu"] == approx(3600 * 11 / (2520 - 95))


def test_a_service_that_never_ended_is_a_bad_row(run, fitted):
    given = FORMS / "never-ended.csv", *TIMES.split()
    status, _, err = run(["fit", *given])
    assert (status, "row 13" in err) == (2, True)
    fit = fitted(*given, *advice(err))
    assert (fit["lambda_p"], fit["mu"]) == approx((12, 3600 * 11 / (2520 - 154)))
    assert "lambda_p: none. Dropped from mu and sigma: 1 of 12" in fit["findings"]["bad-rows"]


def test_an_error_cell_is_not_an_empty_one(run):
    status, out, err = run(["solve", FORMS / "error-cell.xlsx"])
    assert (status, "906.96" in out) == (1, False)
    assert "row 2: percentile must be a number, got '#N/A'" in err


@pytest.mark.parametrize("name", ["clean.csv", "packed.csv.gz", "long-durations.xlsx"])
@pytest.mark.slow
def test_standard_input(name):
    command = [sys.executable, "-m", "sgpricing", "fit", "-", "--arrival", "arrival"]
    assert b"12 arrivals" in subprocess.check_output(command, input=(FORMS / name).read_bytes())
