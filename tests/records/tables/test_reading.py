"""A file as people save it gives the result of the clean file, or a message that settles it."""

import datetime as dt
import json
import zipfile

import openpyxl
import pandas as pd
import pytest
from pytest import approx

from sgpricing import fit_facility
from sgpricing.records.tables import _reading

TIMES = [
    dt.datetime(2024, 3, 12, 9, 5),
    dt.datetime(2024, 3, 12, 14, 0),
    dt.datetime(2024, 3, 13, 0, 5),
    dt.datetime(2024, 3, 13, 12, 5),
]
MINUTES = [12.5, 7.5, 30, 10]
RIGHT = {"lambda_p": 3 / 27, "mu": 4, "sigma": 78.125**0.5 / 60}


def text(
    spell="%Y-%m-%d %H:%M:%S", sep=",", number=str, header=("Arrival", "Service (min)", "Dépôt")
):
    rows = [(f"{t:{spell}}", number(m), "é") for t, m in zip(TIMES, MINUTES, strict=True)]
    return "".join(sep.join(row) + "\n" for row in [header, *rows])


def comma(value):
    return str(value).replace(".", ",")


@pytest.fixture
def fit(tmp_path):
    def fitted(content, **options):
        path = tmp_path / "log.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return fit_facility(path, "arrival", "service", **options)

    return fitted


LINES = text().splitlines(keepends=True)
VARIANTS = {
    "clean": text(),
    **{name: text().encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    "semicolons": text(sep=";", number=comma),
    "tabs": text(sep="\t", number=comma),
    "quoted commas": text(number=lambda m: f'"{comma(m)}"'),
    "padded": text(sep=" , ", header=(" ARRIVAL", "service  [Minutes]", "x")),
    "titles": "sep=,\nGate log, March\n\n" + text(),
    "empty rows": text().replace("\n", "\r\n,,\r\n\r\n"),
    "old Mac": text().replace("\n", "\r"),
    "reversed": LINES[0] + "".join(LINES[:0:-1]),
    "clock durations": text(
        number=lambda m: str(dt.timedelta(minutes=m)), header=("arrival", "service", "x")
    ),
    "worded durations": text(number=lambda m: f"{m * 60} s", header=("arrival", "service", "x")),
    "worded thousands": text(
        sep="\t",
        number=lambda m: f"{m * 60:,.1f} s".replace("800.0", "800"),
        header=("arrival", "service", "x"),
    ),
    "minutes and seconds": text(
        number=lambda m: f"{int(m)}:{m % 1 * 60:02.0f}", header=("arrival", "service (mm:ss)", "x")
    ),
    "a note on two lines": text().replace(",é", ',"late, again\nsee 2"'),
    "a separator ends every row": text().replace("é\n", "é,\n"),
    "thousands": text(
        sep=";",
        number=lambda m: f"{m * 60_000:_.1f}".replace(".", ",").replace("_", "."),
        header=("arrival", "service (ms)", "x"),
    ),
    "offsets": text()
    .replace("12 14:00:00", "12T08:30:00-05:30")
    .replace(":05:00", ":05:00Z")
    .replace("13 12:05:00Z", "13 14:05:00 +0200"),
    **{
        spell: text(spell, sep=";")
        for spell in (
            "%d/%m/%Y %H:%M",
            "%m/%d/%Y %I:%M %p",
            "%d.%m.%Y %H:%M:%S,000",
            "%Y/%m/%d %H:%M",
            "%Y-%m-%dT%H:%M:%S.0000000",
            "%d-%b-%y %H:%M",
            "%y-%b-%d %H:%M",
            "%y-%m-%d %H:%M",
            "%B %d, %Y at %I:%M%p",
            "%a %b %d %H:%M:%S %Y",
        )
    },
}


@pytest.mark.parametrize("name", VARIANTS)
def test_the_same_result(fit, name):
    assert fit(VARIANTS[name]).estimates == approx(RIGHT)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("word", ["°C", "µs", "½", "Müller", "€ 5", "“x” – y", "#--#;;%%"])
@pytest.mark.parametrize("named", [False, True])
def test_a_users_text_keeps_its_letters(fit, encoding, word, named):
    content = text(sep="\t").replace("\té", f"\t{word}").encode(encoding)
    assert fit(content, where=f"Dépôt={word}", encoding=encoding if named else None).count == 4


def test_workbooks_and_dataframes(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("log")
    for row in [["Gate log"], [], [None, "Arrival", "Service (min)"]]:
        sheet.append(row)
    for time, minutes in zip(
        TIMES, [12.5, "7,5", dt.timedelta(minutes=30), dt.time(0, 10)], strict=True
    ):
        sheet.append([None, time, minutes])
    path = tmp_path / "log.xlsx"
    book.save(path)
    assert fit_facility(path, "arrival", "service").estimates == approx(RIGHT)

    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(ValueError, match="--sheet log"):
        fit_facility(path, "arrival", "service")
    assert fit_facility(path, "arrival", "service", sheet="log").estimates == approx(RIGHT)

    frame = pd.DataFrame({"arrival": TIMES, "service": pd.to_timedelta(MINUTES, unit="min")})
    zoned = frame.assign(arrival=frame.arrival.dt.tz_localize("Asia/Kolkata"))
    for each in (frame, zoned, frame.astype(str)):
        assert fit_facility(each, "arrival", "service").estimates == approx(RIGHT)


@pytest.mark.parametrize(
    ("content", "flag", "settled"),
    [
        (
            text("%d/%m/%Y %H:%M").replace("12/", "01/").replace("13/", "02/"),
            "--date-order",
            {"date_order": "dmy"},
        ),
        (text(header=("arrival", "service", "x")), "--unit", {"unit": "minutes"}),
        (text(sep=";", number=lambda m: f"{m:.3f}"), "--decimal", {"decimal": "."}),
        (text(sep="\t", number=lambda m: comma(f"{m:.3f}")), "--decimal", {"decimal": ","}),
        (text().replace("14:00:00", "13:00:00Z"), "--timezone", {"timezone": "Europe/Paris"}),
        (
            text().replace("é", "Ѓ").replace("ô", "").encode("cp1251"),
            "--encoding",
            {"encoding": "cp1251"},
        ),
        (text().encode("utf-16-be"), "--encoding", {"encoding": "utf-16-be"}),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(fit, content, flag, settled):
    with pytest.raises(ValueError, match=flag):
        fit(content)
    assert fit(content, **settled).estimates == approx(RIGHT)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("7.5", "n/a", r"row 3: Service \(min\) must be a duration.*'n/a'"),
        ("7.5", "-7.5", "row 3: Service"),
        ("7.5", "", "row 3: .* is empty"),
        ("7.5", "7,5", "row 3: it has more cells"),
        ("7.5,é", "7,5,", "row 3: it has more cells"),
        ("03-12 14", "02-30 14", "row 3: Arrival must be a date"),
        ("2024-03-12 14:00:00", "14:00:00", "row 3: Arrival must be a date"),
        ("2024-03-12 14:00:00", "March 2024", "row 3: Arrival must be a date"),
        ("14:00:00", "14:00:00 CET", "row 3: Arrival must be a date"),
    ],
)
def test_a_bad_row_is_an_error_or_is_reported(fit, old, new, message):
    with pytest.raises(ValueError, match=message):
        fit(text().replace(old, new))
    finding = fit(text().replace(old, new), skip_bad_rows=True).findings[0]
    assert finding.kind == "bad-rows"
    assert "1 (3)" in finding.message


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        (LINES[0], {}, "no rows"),
        (text().replace("Arrival", "When"), {}, "no column 'arrival'; found 'When'"),
        (text().replace("Dépôt", "arrival"), {}, r"column 1 \('Arrival'\) and column 3 .*position"),
        (text().replace("7.5", '"7.5'), {}, "row 3.*quotation marks"),
        (text().replace("7.5,é", '7.5,"a').replace("30,é", '30,b"'), {}, "row 3.*swallow"),
        (
            text(number=lambda m: "0:12", header=("arrival", "service (hh:mm)", "x")),
            {"unit": "min"},
            "first part",
        ),
        (text(), {"unit": "hour"}, "contradicts"),
        (text(), {"per": "fortnight"}, "per must be"),
        (text(), {"timezone": "Mars"}, "timezone must be"),
        (text(), {"since": "12/03/2024"}, "since must be"),
        (text(), {"since": "2025-01-01"}, "at least 3 arrivals"),
        (b"PK\x03\x04 broken", {}, "not a readable workbook"),
    ],
)
def test_files_that_cannot_be_used(fit, content, options, message):
    with pytest.raises(ValueError, match=message):
        fit(content, **options)


def test_a_bad_cell_outside_the_window_is_no_obstacle(fit):
    assert fit(text().replace("12.5", "n/a"), since="2024-03-12 10:00").count == 3


def daily(spell, first, days, every="D"):
    """Three arrivals on each date."""
    dates = pd.date_range(first, periods=days, freq=every)
    times = [f"{date:{spell}} {hour}:00" for date in dates for hour in (9, 10, 11)]
    return pd.DataFrame({"in": times}), dates


@pytest.mark.parametrize(
    "spell", ["%y-%b-%d", "%d-%b-%y", "%d%b%y", "%a %y %B %d", "%b %d, %y", "%y/%m/%d", "%d.%m.%y"]
)
@pytest.mark.parametrize(
    ("first", "days"),
    [("2024-03-13", 2), ("2024-03-01", 14), ("2024-12-31", 2), ("2023-05-01", 500)],
)
def test_a_year_of_two_digits_goes_where_it_makes_the_dates_a_logs(spell, first, days):
    log, dates = daily(spell, first, days)
    fit = fit_facility(log, "in", since=first, skip_gaps=False)
    assert fit.lambda_p == approx((3 * days - 1) / (24 * (days - 1) + 2)) and not fit.notes
    assert fit_facility(log, "in", since=dates[-1]).count == 3


@pytest.mark.parametrize(("spell", "order"), [("%y-%b-%d", "ymd"), ("%d-%b-%y", "dmy")])
@pytest.mark.parametrize("months", [3, 36])
def test_dates_that_are_a_logs_either_way_draw_a_question(spell, order, months):
    log, dates = daily(spell, "2022-01-01", months, "MS")
    with pytest.raises(ValueError, match=r"ambiguous.*--date-order"):
        fit_facility(log, "in")
    assert fit_facility(log, "in", date_order=order, since=dates[-1]).count == 3


def test_a_single_day_with_a_named_month_is_read_day_first():
    fit = fit_facility(daily("%d-%b-%y", "2024-03-01", 1)[0], "in", since="2024-03-01")
    assert fit.count == 3 and "01-Mar-24 was read day first" in fit.notes[0]


def test_one_impossible_date_does_not_turn_the_others_round():
    log, _ = daily("%d-%b-%y", "2024-02-20", 5)
    log.loc[4, "in"] = "31-Feb-24 10:00"
    with pytest.raises(ValueError, match=r"row 4: .*31-Feb-24"):
        fit_facility(log, "in")


def test_twin_columns_are_told_apart_by_position(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("slot,cars,cars\n" + "".join(f"07:0{k},1,3\n" for k in range(10)))
    with pytest.raises(ValueError, match=r"column 2 \('cars'\) and column 3 \('cars'\)"):
        fit_facility(path, "slot", count="cars")
    assert [fit_facility(path, "slot", count=k).lambda_p for k in (2, 3)] == approx([60, 180])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "1," * 600_000, "line 1 is over the limit of 1,000,000 characters"),
        (lambda: text() + "1 " * 600_000, "line 6 is over the limit"),
        (lambda: "1," * 20_000 + "arrival", "row 1 has 20,001 columns, over the limit of 16,384"),
        (lambda: json.dumps([[1] * 20_000]), "row 1 has 20,000 columns"),
        (lambda: json.dumps(dict.fromkeys(range(20_000), 1)), "has 20,000 columns"),
    ],
)
def test_the_limits_on_a_line(fit, make, message):
    with pytest.raises(ValueError, match=message):
        fit(make())


def test_a_change_of_the_clocks(fit):
    content = "arrival,service (s)\n" + "".join(f"2024-03-31 0{h}:30,60\n" for h in (1, 3, 4))
    assert fit(content, timezone="Europe/Paris").lambda_p == approx(1)


def test_guesses_are_noted(fit):
    assert "Windows-1252" in fit(VARIANTS["cp1252"]).notes[0]
    assert "title" in fit(VARIANTS["titles"]).notes[0]


def test_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(_reading, "MOST_BYTES", 10_000)
    (tmp_path / "big.csv").write_text("x" * 10_001)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", "x" * 10_001)
    for name in ("big.csv", "big.xlsx"):
        with pytest.raises(ValueError, match="over the limit"):
            fit_facility(tmp_path / name, "arrival")
