import itertools
import math
import re
from urllib.parse import parse_qsl
from xml.etree import ElementTree

import pytest

from machinery.explorer.answer import answer
from sgpricing import Facility, LinearDemand, Regime, notebook, solve, use_units
from sgpricing.paper import steps


def test_a_false_sentence_fails_a_build_but_only_notes_for_a_reader(monkeypatch):
    shown = []
    monkeypatch.setattr(notebook, "display", shown.append)
    monkeypatch.setenv("SGPRICING_CHECKS", "raise")
    notebook.check(True, "All is well.")
    with pytest.raises(AssertionError, match="Two is odd"):
        notebook.check(False, "Two is odd.")
    monkeypatch.delenv("SGPRICING_CHECKS")
    notebook.check(True, "All is well.")
    notebook.check(False, "Two is odd.")
    assert ["Two is odd." in note.data for note in shown] == [True]


def test_a_false_theorem_fails_even_where_a_false_sentence_only_notes(monkeypatch):
    shown = []
    monkeypatch.setattr(notebook, "display", shown.append)
    monkeypatch.setenv("SGPRICING_CHECKS", "note")
    notebook.verify(True, "All is well.")
    with pytest.raises(AssertionError, match="Two is odd"):
        notebook.verify(False, "Two is odd.")
    monkeypatch.delenv("SGPRICING_CHECKS")
    notebook.verify(False, "Two is odd.")
    assert ["Do not trust" in note.data for note in shown] == [True]


@pytest.mark.parametrize("power", range(-9, 15))
def test_a_number_of_any_size_keeps_its_digits(power):
    for value in (1.23456 * 10.0**power, -9.99996 * 10.0**power):
        written = notebook.significant(value, 4)
        assert float(written.replace(",", "")) == pytest.approx(value, rel=5e-4, abs=0)
        assert "." not in written or len(re.sub(r"e.*|\D", "", written).lstrip("0")) == 4


@pytest.mark.parametrize(("time", "unit"), [("day", "day"), ("shift", "time unit")])
def test_the_link_carries_a_unit_that_the_explorer_knows(monkeypatch, time, unit):
    monkeypatch.setenv("SGPRICING_EXPLORER", "explorer.html")
    use_units(time, "dollars")
    link = notebook.explorer_link(Facility(3, 7, 0.2), LinearDemand(20, 0.5, 4), 1.5).data
    fields = dict(parse_qsl(ElementTree.fromstring(link[:-1]).get("href").partition("?")[2]))
    assert fields["unit"] == unit and not answer(fields).get("errors")


@pytest.mark.parametrize(
    ("time", "currency", "name"),
    [("days", "euros", "time"), ("h", "euros", "time"), ("day", "$", "currency"), (1, "", "time")],
)
def test_a_unit_that_would_be_misprinted_is_refused(time, currency, name):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        use_units(time, currency)


def test_a_table_is_for_people():
    rows = [(Regime.I_MINUS, -1.0, math.inf), (Regime.NO_MARKET, 2000, math.nan)]
    shown = notebook.table(rows, {"Regime": "", "x": ",.1f", "y": "g"}).data.splitlines()
    assert shown[2:] == ["| $I^-$ | −1.0 | ∞ |", "| no market | 2,000.0 | – |"]
    with pytest.raises(ValueError, match="row 2 must have 1 values"):
        notebook.table([[1], [1, 2]], {"x": "g"})


def test_the_link_opens_the_same_contract(monkeypatch):
    monkeypatch.setenv("SGPRICING_EXPLORER", "explorer.html")
    case = Facility(3, 7, 0.2), LinearDemand(2e6, 0.5, 4), 1.5
    link = ElementTree.fromstring(notebook.explorer_link(*case).data.removesuffix("."))
    address, _, query = link.get("href").partition("?")
    assert address == "explorer.html"
    revenue = float(answer(dict(parse_qsl(query)))["digits"]["revenue"])
    assert revenue == pytest.approx(solve(*case).revenue, rel=1e-5)


DEPOT, MARKET = Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1)


@pytest.mark.parametrize(
    ("inputs", "options", "advice"),
    [
        ((DEPOT, MARKET, 0.4), {}, "wait 0.4 on their own. Give a longer promise"),
        ((DEPOT, MARKET, [6, 0.1]), {}, "A promise of 0.1 leaves nothing"),
        ((DEPOT, MARKET, math.inf), {"any_promise": True}, "Give a finite promise"),
        ((DEPOT, LinearDemand(100, 0.2, 2000)), {}, "No newcomer would buy.* above 0.08"),
        ((DEPOT, LinearDemand(100, 0.2, 100)), {"patient": True}, "be patient.* above 2.4"),
        ((Facility(0, 10, 0.1),), {}, "lambda_p above 0"),
        ((Facility([7, 8], 10, 0.1),), {}, "lambda_p as one number"),
        ((Facility(8, 5, 0.2, servers=2),), {}, "leave out servers"),
    ],
)
def test_unusable_inputs_get_one_message_and_no_traceback(inputs, options, advice):
    with pytest.raises(ValueError, match=advice) as refusal:
        notebook.require_depot(*inputs, **options)
    assert refusal.value._render_traceback_() == [str(refusal.value)]


def test_inputs_are_accepted_just_where_something_is_sold():
    outcomes = set()
    for c, S_p in itertools.product([0.1, 100, 1249, 1251], [0.399, 0.401, 6]):
        market = LinearDemand(100, 0.2, c)
        try:
            notebook.require_depot(DEPOT, market, S_p)
            accepted = True
        except ValueError:
            accepted = False
        assert accepted == solve(DEPOT, market, S_p).feasible
        outcomes.add(accepted)
    assert outcomes == {True, False}


def test_a_listing_is_code_that_runs():
    source = notebook.listing(steps.W_p_first, steps.rate_2).data
    names = {"Facility": Facility}
    exec(source.removeprefix("```python").removesuffix("```"), names)
    assert names["W_p_first"](DEPOT, names["rate_2"](DEPOT, 0.45)) == pytest.approx(0.45)


def test_a_promise_is_replaced_only_if_it_sells_nothing_and_then_it_says_so(capsys):
    assert notebook.usable_promise(DEPOT, MARKET, 0.401) == 0.401
    assert notebook.with_exponential_service(DEPOT) == DEPOT
    assert capsys.readouterr().out == ""
    use_units("day", "dollars")
    assert solve(DEPOT, MARKET, notebook.usable_promise(DEPOT, MARKET, 0.4)).feasible
    assert "takes S_p = 0.6 days" in capsys.readouterr().out


def test_one_unit_of_time_is_singular_and_an_unusual_one_has_no_hour():
    units = use_units("minute", "euros")
    assert list(map(units.duration, [1, 0.45, 43_800])) == [
        "1 minute",
        "0.45 minutes",
        "43,800 minutes",
    ]
    assert units.hour == 60 and math.isnan(use_units("shift", "euros").hour)
