import math
from urllib.parse import parse_qsl
from xml.etree import ElementTree

import pytest

from explorer_answer import answer
from sgpricing import Facility, LinearDemand, Regime, notebook, solve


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
    revenue = float(answer(dict(parse_qsl(query)))["outputs"]["revenue"])
    assert revenue == pytest.approx(solve(*case).revenue, rel=1e-5)
