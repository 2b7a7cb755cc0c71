"""Every spelling of a time or a duration gives the twelve customers' known result."""

import datetime as dt

import openpyxl
import pandas as pd
import pytest
from logs import MEAN_WAIT, RIGHT, SERVICES, twelve
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900, to_excel
from pytest import approx

from sgpricing import fit_facility

TIMES = {"arrival": "in", "start": "begin", "end": "done"}
MORNING, MIDNIGHT = "2025-03-17 08:00", "2025-03-17 23:25"


def log(spell, first=MORNING):
    spelled = spell if callable(spell) else lambda time: time.strftime(spell)
    return pd.DataFrame([map(spelled, row) for row in twelve(first)], columns=[*TIMES.values()])


def result(frame, **options):
    fit = fit_facility(frame, **TIMES, **options)
    return fit.estimates | {"wait": fit.waits["observed"]}


EXPECTED = approx(RIGHT | {"wait": MEAN_WAIT}, rel=1e-5)
SPELLINGS = [
    "%H:%M:%S",
    "%I:%M:%S %p",
    "%H:%M:%S.000",
    dt.datetime.time,
    lambda time: time - time.replace(hour=0, minute=0, second=0),
    "%Y%m%dT%H%M%S",
    "%Y%m%dT%H%M%S.000Z",
    "%Y%m%dT%H%M%S+0530",
    "%Y%m%d %H:%M:%S",
    lambda time: int(f"{time:%Y%m%d%H%M%S}"),
    to_excel,
    "[%d/%b/%Y:%H:%M:%S +0000]",
    lambda time: f"{to_excel(time):.9f}".replace(".", ","),
]


@pytest.mark.parametrize("first", [MORNING, MIDNIGHT])
@pytest.mark.parametrize("spell", SPELLINGS)
def test_times_in_any_order_of_rows(spell, first):
    frame = log(spell, first)
    for each in (frame, frame[::-1], frame.sample(frac=1, random_state=0)):
        assert result(each) == EXPECTED


@pytest.mark.parametrize(
    ("spell", "order"),
    [
        ("%Y-%m-%d", None),
        ("%d/%m/%Y", None),
        ("%d %b %Y", None),
        ("%Y%m%d", None),
        ("%d%m%Y", "dmy"),
        (lambda time: int(f"{time:%m%d%y}"), "mdy"),
        (lambda time: int(to_excel(time)), None),
        (dt.datetime.date, None),
        ("%m/%d/%Y 12:00:00 AM", None),
    ],
)
def test_dates_in_a_column_of_their_own(spell, order):
    frame = log("%H:%M:%S", MIDNIGHT).assign(day=log(spell, MIDNIGHT)["in"])
    assert result(frame, date="day", date_order=order) == EXPECTED
    assert fit_facility(frame, "in", date="day", date_order=order, since="2025-03-18").count == 5


def test_only_the_arrival_has_a_date():
    frame = log("%H:%M:%S", MIDNIGHT).assign(**{"in": log("%Y-%m-%dT%H:%M+02:00", MIDNIGHT)["in"]})
    assert result(frame) == EXPECTED


def test_times_of_day_through_several_nights():
    stamps = pd.date_range("2025-03-17", periods=100, freq="50min")
    fit = fit_facility(pd.DataFrame({"in": stamps.strftime("%H:%M")}), "in")
    assert fit.lambda_p == approx(1.2)
    assert "midnight 3 times" in fit.notes[0]


@pytest.mark.parametrize(
    "never", ["0001-01-01", "1753-01-01", "1900-01-01", "1970-01-01", "9999-12-31"]
)
@pytest.mark.parametrize("column", TIMES.values())
@pytest.mark.parametrize("timezone", [None, "Europe/Paris"])
def test_a_date_that_stands_for_never(never, column, timezone):
    frame = log(str)
    frame.loc[5, column] = f"{never} 00:00:00"
    with pytest.raises(ValueError, match=f"row 5: {column} must be a (real )?date"):
        result(frame, timezone=timezone)


def mean_of(cell):
    return 1 / fit_facility(pd.DataFrame({"took": [cell] * 3}), service="took", per="s").mu


@pytest.mark.parametrize(
    ("seconds", "cells"),
    [
        (
            261,
            ["4m 21s", "4m21s", "PT4M21S", "pt261s", "4 min, 21 sec", "4 minutes and 21 seconds"],
        ),
        (93_600, ["1-02:00:00", "1.02:00:00", "1:02:00:00", "1d 02:00:00", "1 day, 2:00:00"]),
        (93_600, ["26:00:00", "P1DT2H", "1d 2h", "1-02:00", "1 days 02:00:00", "P0Y0M1DT2H0M0S"]),
        (5400.5, ["1h30m0.5s", "PT1H30M0,5S", "01:30:00,5", "1.5h 500ms"]),
    ],
)
def test_durations(seconds, cells):
    assert [mean_of(cell) for cell in cells] == approx([seconds] * len(cells))


@pytest.mark.parametrize("cell", ["P1M", "1m 2d", "4m 21", "5 parsecs", "-4m", "PT", "1:75:00"])
def test_what_is_no_duration(cell):
    with pytest.raises(ValueError, match="row 0: took must be a duration"):
        mean_of(cell)


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
@pytest.mark.parametrize("form", ["h:mm:ss", "[h]:mm:ss", "d hh:mm"])
def test_long_durations_in_a_workbook(tmp_path, epoch, form):
    book, days = openpyxl.Workbook(), [0.25, 1, 1.5, 45.75, 400]
    book.epoch = epoch
    for value in ["took", *days]:
        book.active.append([value])
        book.active.cell(book.active.max_row, 1).number_format = form
    book.save(tmp_path / "log.xlsx")
    assert fit_facility(tmp_path / "log.xlsx", service="took", per="day").mu == approx(
        5 / sum(days)
    )


def test_a_service_and_its_start():
    frame = log(str).assign(**{"took (s)": SERVICES})
    assert fit_facility(frame, "in", "took", "begin").waits["observed"] == approx(MEAN_WAIT)


@pytest.mark.parametrize("spell", ["%H%M", "%H.%M", "%Hh%M", "%H:%M-23:59"])
def test_hours_and_minutes(spell):
    assert fit_facility(log(spell), "in").lambda_p == approx(12)


@pytest.mark.parametrize("days", [["2025-03-17"] * 12, ["2025-03-17"] + [""] * 11])
def test_a_night_shift_under_its_first_days_date(days):
    assert result(log("%H:%M:%S", MIDNIGHT).assign(day=days), date="day") == EXPECTED


@pytest.mark.parametrize(
    ("title", "cell"), [("Stay (dd:hh:mm)", "01:02:00"), ("Hours", 26), ("durationMs", 93_600_000)]
)
def test_a_unit_in_the_header(title, cell):
    assert fit_facility(pd.DataFrame({title: [cell] * 3}), service=title).mu == approx(1 / 26)
