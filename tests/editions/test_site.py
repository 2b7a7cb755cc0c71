"""The parts of the site that need no browser."""

import io
import mimetypes
import threading
from http.client import HTTPConnection
from xml.etree import ElementTree

import pandas as pd
import pytest
from oracles import instances

import sgpricing
from machinery.explorer import directive
from machinery.explorer.answer import answer
from machinery.explorer.page import EXAMPLE, PRESETS
from machinery.running import published, readme_figure
from machinery.running.runs import Runs
from machinery.serve import book_server
from sgpricing import Facility, LinearDemand, mean_waits, solve, thresholds

NAMES = ["lambda_p", "mu", "sigma", "a", "b", "c", "S_p"]


def test_the_built_book_and_the_readmes_figure_are_as_recorded(built):
    runs = Runs(built.parent, built / "runs")
    runs.update(published.chapters(runs.root), print)
    if found := published.report(runs):
        pytest.fail(found, pytrace=False)
    assert readme_figure.is_current(runs), "the README's figure is stale: run `make record`"


def test_any_valid_input_draws_four_charts_and_gives_code_that_agrees():
    edges = [(0, 10, 0, 100, 0.2, 5, S_p) for S_p in (0, 1e-200, 1e300, float("inf"))]
    for case in [*instances(60, seed=1, extreme=True), *instances(40, seed=2), *edges]:
        shown = answer(dict(zip(NAMES, map(repr, case), strict=True)))
        assert shown["errors"] == {}, case
        assert len(ElementTree.fromstring(f"<div>{shown['charts']}</div>")) == 4
        assert "nan" not in shown["charts"]
        scope = {"print": str}
        exec(shown["code"], scope)
        assert float(shown["digits"]["revenue"]) == pytest.approx(scope["contract"].revenue, 1e-5)


def test_the_download_of_the_page_on_citing_is_filled_in(built):
    text = (built / "html/_sources/book/manual/cite.md").read_text(encoding="utf-8")
    assert f"Version {sgpricing.__version__}, commit" in text and "$" not in text


def test_the_csv_holds_the_curve():
    table = pd.read_csv(io.StringIO(answer(EXAMPLE)["csv"]))
    again = solve(Facility(8, 10, 0.1), LinearDemand(table.a, table.b, table.c), table.S_p)
    assert table.price.tolist() == pytest.approx(again.price, nan_ok=True)
    assert set(table.regime) == {"no-capacity", "I-", "I", "I+"}


def test_the_presets_are_the_four_cases_of_fig_3():
    found = []
    for changes in PRESETS.values():
        numbers = list(answer(EXAMPLE | changes)["numbers"].values())
        ends = thresholds(Facility(*numbers[:3]), LinearDemand(*numbers[3:6]))
        found.append((ends.case, ends.J_l < float("inf")))
    assert found == [("D3", False), ("D3", True), ("D2", False), ("D2", True)]


def test_commas():
    assert answer(EXAMPLE | {"b": " 0,200 "}) == answer(EXAMPLE)
    assert "1.000 or 1000" in answer(EXAMPLE | {"a": "1,000"})["errors"]["a"]
    assert set(answer(EXAMPLE | {"a": "1,000.5", "mu": "", "S_p": "-1"})["errors"]) == {
        "a",
        "mu",
        "S_p",
    }


def test_one_bad_field_hides_neither_another_nor_an_overload():
    assert set(answer(EXAMPLE | {"mu": "5", "sigma": "x"})["errors"]) == {"lambda_p", "sigma"}
    guesses = {"highest_price": "0", "discount": "-1"}
    assert set(answer(EXAMPLE | guesses | {"a": ""})["errors"]) == {"a", *guesses}


def test_the_answer_comes_in_plain_words_with_its_units():
    words = answer(EXAMPLE)["advice"]
    for phrase in ["477.84", "25.3 hours", "1.9 of them per hour", "99.0% of the", "by 0.229"]:
        assert phrase in words
    assert "an existing customer whenever" in answer(EXAMPLE | {"S_p": "0.45"})["advice"]
    assert "wait of 7.34 minutes" in answer(EXAMPLE | {"S_p": "13"})["advice"]
    assert "already wait 9.6 hours" in answer(EXAMPLE | {"S_p": "0.3", "unit": "day"})["advice"]
    assert "will wait over 3 minutes" in answer(EXAMPLE | {"c": "2000"})["advice"]


def test_a_promise_in_the_wrong_unit_is_questioned_and_one_with_its_own_is_converted():
    assert "Check the units" in answer(EXAMPLE | {"S_p": "30"})["cautions"]
    assert "Check the units" not in answer(EXAMPLE)["cautions"]
    for typed in ["30 min", "30m", "30minutes", "1800 s", "0,5 Hours", "0.5h"]:
        assert answer(EXAMPLE | {"S_p": typed}) == answer(EXAMPLE | {"S_p": "0.5"})
    assert answer(EXAMPLE | {"lambda_p": "192 per day", "mu": "240/d"}) == answer(EXAMPLE)
    assert "lambda_p" in answer(EXAMPLE | {"lambda_p": "8 min"})["errors"]
    assert "Check the units" in answer(EXAMPLE | {"sigma": "6"})["cautions"]
    assert "a length of time" in answer(EXAMPLE | {"S_p": "30 km"})["errors"]["S_p"]
    unstated = EXAMPLE | {"unit": "time unit"}
    assert answer(unstated)["digits"] == answer(EXAMPLE)["digits"]
    assert "no unit of time chosen" in answer(unstated | {"S_p": "30 min"})["errors"]["S_p"]
    assert set(answer(EXAMPLE | {"unit": "<b>"})["errors"]) == {"unit"}


@pytest.mark.parametrize("unit", ["second", "minute", "hour"])
def test_a_desk_typed_as_a_person_would_gets_one_answer_in_any_unit(unit):
    desk = {
        "lambda_p": "12 customers an hour",
        "mu": "4 min each",
        "sigma": "2 min",
        "S_p": "15 min",
    }
    desk |= {"a": "6 per hour", "highest_price": "$50", "discount": "20/hour"}
    shown = answer(desk | {"unit": unit})
    offer = solve(Facility(12, 15, 2 / 60), LinearDemand(6, 6 / 50, 20 * 6 / 50), 0.25)
    assert (
        f"{offer.lambda_s:.3} of them per hour, paying {offer.revenue:.2f} per" in shown["advice"]
    )
    assert f"{60 * offer.S_s:.3} minutes" in shown["advice"]
    assert shown["readings"]["mu"] == "Read as 15 per hour, or 4 minutes for each."
    assert shown["readings"]["discount"] == "Read as 20.00 for each hour of waiting."


def test_a_spread_that_alone_stops_all_sales_is_questioned():
    desk = EXAMPLE | {"lambda_p": "12", "mu": "4 min", "S_p": "15 min"}  # σ is the example's
    assert answer(desk)["brief"] == "Is the standard deviation right? See below. Sell nothing."
    assert answer(EXAMPLE | {"S_p": "0.3"})["brief"] == "Sell nothing."


def test_a_time_and_a_rate_are_not_taken_for_each_other():
    assert "such as 12 per hour" in answer(EXAMPLE | {"a": "8 min"})["errors"]["a"]
    assert "such as 15 min" in answer(EXAMPLE | {"S_p": "8 per hour"})["errors"]["S_p"]
    assert set(answer(EXAMPLE | {"mu": "0 min"})["errors"]) == {"mu"}
    assert set(answer(EXAMPLE | {"b": "2 per hour"})["errors"]) == {"b"}


def test_the_warning_follows_what_a_slower_server_would_do():
    warned = set()
    for case in instances(150, seed=3):
        contract = solve(Facility(*case[:3]), LinearDemand(*case[3:6]), case[6])
        if contract.feasible:
            try:
                slower = Facility(case[0], 0.99 * case[1], case[2])
                bad = mean_waits(slower, contract.lambda_s, contract.beta)[0] > 1.25 * case[6]
            except ValueError:
                bad = True
            shown = answer(dict(zip(NAMES, map(repr, case), strict=True)))
            assert ("little margin" in shown["cautions"]) == bad, case
            warned.add(bad)
    assert warned == {True, False}


def test_two_guesses_set_the_market():
    assert answer(EXAMPLE)["fill"] == {"highest_price": "500", "discount": "0.5"}
    guessed = answer(EXAMPLE | {"highest_price": "400", "discount": "8"})
    assert guessed["fill"] == {"b": "0.25", "c": "2"}
    assert guessed["outputs"] == answer(EXAMPLE | guessed["fill"])["outputs"]
    assert set(answer(EXAMPLE | {"highest_price": "0", "discount": "8"})["errors"]) == {
        "highest_price"
    }


def test_without_npm_the_same_version_comes_from_the_cdn(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    address = directive.install_pyodide(tmp_path)
    assert address.startswith("https://")
    assert f"/v{directive.PYODIDE_VERSION}/" in address


def test_scripts_are_served_as_scripts_whatever_the_system_calls_them(tmp_path, monkeypatch):
    mimetypes.init()
    types = {".js": "text/javascript", ".mjs": "text/javascript", ".wasm": "application/wasm"}
    with book_server(tmp_path, port=0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for suffix, expected in types.items():
            monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
            (tmp_path / f"file{suffix}").touch()
            connection = HTTPConnection("127.0.0.1", server.server_port)
            connection.request("GET", f"/file{suffix}")
            assert connection.getresponse().getheader("Content-Type") == expected
            connection.close()
        server.shutdown()
