"""Each flag that a message suggests is pasted as printed, and must do what it says."""

import numpy as np
import pandas as pd
import pytest
from logs import advice, poisson, served, twelve
from pytest import approx

TIMES = ["--arrival", "in", "--start", "begin", "--end", "done"]


@pytest.fixture
def follow(run, fitted):
    """The fit of a log before and after following the first advice that `sgpricing fit` prints."""

    def followed(frame, *flags):
        frame.to_csv("log.csv", index=False)
        status, out, err = run(["fit", "log.csv", *flags])
        before = None if status else fitted("log.csv", *flags)
        return before, fitted("log.csv", *flags, *advice(err if status else out))

    return followed


def miss(fit):
    return abs(np.log(fit["waits"]["formula"] / fit["waits"]["observed"]))


@pytest.mark.parametrize(("first", "last"), [(19, 22), (23, 2), (3, 4)])
def test_the_hours_around_the_peak(follow, first, last):
    (hours, _), (extra, services) = poisson(0, 8000, rate=2), poisson(1, 12_000, rate=3)
    hours = np.sort(np.r_[hours, extra[(extra - first) % 24 < (last - first) % 24]])
    hours = hours[hours < 3800]  # while both streams last
    before, after = follow(served(hours, services[: hours.size] / 2), *TIMES)
    assert f"--hours {first}-{last} " in before["findings"]["time-of-day"]
    assert after["lambda_p"] == approx(5, rel=0.1)
    assert "time-of-day" not in after["findings"]


@pytest.mark.parametrize(("true", "stated"), [(3, 1), (2, 4)])
def test_the_number_of_servers(follow, true, stated):
    log = served(*poisson(0, rate=6 * true), servers=true)
    _, after = follow(log, *TIMES, "--servers", str(stated))
    assert (after["servers"], after["findings"]) == (true, {})
    assert miss(after) < 0.2


@pytest.mark.parametrize("closed", ["nights", "once"])
def test_closures_are_left_out_unless_the_user_counts_them(follow, fitted, closed):
    hours, services = poisson(0, 9000)
    kept = (hours % 24 > 8) & (hours % 24 < 18) if closed == "nights" else abs(hours - 700) > 300
    plain, counted = follow(served(hours[kept], services[kept]), *TIMES)
    assert plain["lambda_p"] == approx(6, rel=0.05)
    assert counted["lambda_p"] == approx((kept.sum() - 1) / np.ptp(hours[kept]))
    assert miss(plain) < miss(counted) / 2 and "rushes" in counted["findings"]
    assert fitted("log.csv", *TIMES, "--skip-gaps") == plain
    assert fitted("log.csv", *TIMES, "--skip-gaps", "5h") == plain


@pytest.mark.parametrize("title", ["Talk time (h)", 'Talk "time" $! (h)'])
def test_leaving_out_those_who_left(follow, title):
    hours, services = poisson(0)
    services[::6] = 0
    log = pd.DataFrame({"in (h)": hours, title: services})
    before, after = follow(log, "--arrival", "in", "--service", "talk time")
    assert (before["mu"], after["mu"]) == approx((9.6, 8), rel=0.03)


def test_the_column_of_dates(follow):
    hours, _ = poisson(0, 600)
    stamps = served(hours, 0 * hours)["in"]
    log = pd.DataFrame({"Visit date": stamps.dt.date, "in": stamps.dt.strftime("%H:%M:%S")})
    before, after = follow(log.sample(frac=1, random_state=0), "--arrival", "in")
    assert before["lambda_p"] > 20
    assert after["lambda_p"] == approx(6, rel=0.1)


def test_the_steps_of_a_job(follow):
    rows = [
        (f"{100 + k}{step}", arrival, str((end - start) * share))
        for k, (arrival, start, end) in enumerate(twelve())
        for step, share in [("", 1), (".batch", 1), (".0", 0.5)]
    ]
    log = pd.DataFrame(rows, columns=["JobID", "Submit", "Elapsed"])
    _, after = follow(log, "--arrival", "Submit", "--service", "Elapsed")
    assert (after["lambda_p"], after["mu"]) == approx((12, 17.142857))


@pytest.mark.parametrize(
    ("per_second", "origin"), [(1, 0), (10**3, 0), (10**9, 0), (1 / 86400, 25569)]
)
def test_the_unit_of_a_timestamp(follow, per_second, origin):
    seconds = 1.74e9 + poisson(0)[0] * 3600
    _, after = follow(pd.DataFrame({"t": seconds * per_second + origin}), "--arrival", "t")
    assert after["lambda_p"] == approx(6, rel=0.05)


def test_a_sheet_whose_name_has_a_space(run, fitted):
    with pd.ExcelWriter("log.xlsx") as book:
        for name in ("March 2025", "April"):
            pd.DataFrame(twelve(), columns=["in", "begin", "done"]).to_excel(book, sheet_name=name)
    error = run(["fit", "log.xlsx", *TIMES])[2]
    assert fitted("log.xlsx", *TIMES, *advice(error))["lambda_p"] == approx(12)
