"""The machine that decides the scorecard's verdicts must refuse claims that are wrong."""

import json
import random
from contextlib import chdir
from pathlib import Path

import pytest
import sympy as sp
import z3

from sgpricing.proving import NotProved, for_z3

CHAPTER = Path(__file__).parents[2] / "book/checks/10_derivations.ipynb"
CELLS = [
    "".join(cell["source"])
    for cell in json.loads(CHAPTER.read_bytes())["cells"]
    if cell["cell_type"] == "code"
]
WRONG_WORDS = {
    "increasing": ["decreasing", "constant"],
    "decreasing": ["increasing", "constant"],
    "constant": ["increasing", "decreasing"],
}


def run(source, names):
    with chdir(CHAPTER.parent):
        exec(source, names)


def cell_with(text):
    (source,) = (cell for cell in CELLS if text in cell)
    return source


@pytest.fixture(scope="module")
def page():
    """The page's names once it has run, with every claim that Z3 proved on the way."""
    names = {"claims": []}
    run(CELLS[0], names)
    proved = names["proved"]

    def recording(claim, *given, **options):
        if answer := proved(claim, *given, **options):
            names["claims"].append((claim, given, options))
        return answer

    names["proved"] = recording
    for source in CELLS[1:]:
        run(source, names)
    return names | {"proved": proved}


def test_every_claim_turned_round_is_refuted(page):
    assert len(page["claims"]) > 100
    for claim, given, options in list(page["claims"]):
        assert not page["proved"](sp.Not(claim), *given, **options), claim


def test_the_translation_agrees_with_sympy_at_random_points(page):
    chance = random.Random(1)
    formulas = {each for claim, given, _ in page["claims"] for each in (claim, *given)}
    seen = set()
    for formula in sorted(formulas, key=sp.default_sort_key):
        point = {
            symbol: sp.Rational(chance.randint(1, 3 * 10**6), 999_983)
            for symbol in sorted(formula.free_symbols, key=str)
        }
        pairs = [(z3.Real(str(name)), z3.RealVal(str(value))) for name, value in point.items()]
        answer = z3.simplify(z3.substitute(for_z3(formula), *pairs))
        assert str(answer) == str(formula.xreplace(point)), formula
        seen.add(str(answer))
    assert seen == {"True", "False"}


def test_a_claim_that_divides_by_zero_is_not_proved(page):
    a = page["a"]
    assert not page["proved"](1 / (a - 1) ** 2 > 0)
    assert not page["proved"](sp.Eq((a**2 - 1) / (a - 1), a + 1))


@pytest.mark.parametrize("column", ["beta", "lambda_s", "price", "S_s", "revenue"])
@pytest.mark.parametrize("interval", ["I-", "I", "I+ and J-"])
def test_a_wrong_cell_of_table_2_stops_the_page(page, monkeypatch, interval, column):
    table = page["table_2"]
    source = ("\n" + cell_with(f'row_holds("{interval}"')).rpartition("\nholds(")[2]
    direction, *shape = table.loc[interval, column].split()
    wrong = [" ".join([word, *shape]) for word in WRONG_WORDS[direction]]
    is_straight = interval == "I" and column in ("price", "S_s")
    if shape in (["convex"], ["concave"]) and not is_straight:
        wrong += [f"{direction} {word}" for word in {"convex", "concave", "linear"} - {*shape}]
    for words in wrong:
        spoiled = table.copy()
        spoiled.loc[interval, column] = words
        monkeypatch.setitem(page["row_holds"].__globals__, "table_2", spoiled)
        with pytest.raises(NotProved):
            run(f"holds({source}", dict(page))


WIDER = [
    ("Sp < I_l)", "Sp < I_u)"),
    ("I_l <= Sp, Sp < I_u)", "I_l <= Sp, Sp <= I_u)"),
    ("root_3, Sp > J_l)", "root_3, Sp >= J_l)"),
    ("S_hat < Sp, up_to_J)", "S_hat < Sp)"),
]
NARROWER = [
    ("I_l <= Sp, Sp < I_u)", "I_l <= Sp, Sp < I_u, Eq(λp, 8))"),
    ("I_u <= Sp, up_to_J)", "2 * I_u <= Sp, up_to_J)"),
    ("And(a / c > ratio_D2,", "And(a / c > 2 * ratio_D2,"),
    ("And(Wp_0 <= Sp, Sp <= W_fcfs)", "Eq(Wp_0, Sp)"),
    ("higher = λr <= λs,", "higher = λr < λs / 2,"),
    ("root_1, root_3 = at(λ1, And(sells,", "root_1, root_3 = at(λ1, And(λp > 7, sells,"),
    ("G >= 0, as_on_I)", "G > 0, as_on_I)"),
]


@pytest.mark.parametrize(("right", "wrong"), WIDER + NARROWER)
def test_a_theorem_with_other_hypotheses_stops_the_page(page, right, wrong):
    first = CELLS.index(cell_with(right))
    last = CELLS.index(cell_with("in_D2 = "))
    with pytest.raises(NotProved, match=r"Theorem|Claim|Section"):
        run("\n".join(CELLS[first : last + 1]).replace(right, wrong), dict(page))


def test_branches_that_leave_out_a_priority_stop_the_page(page):
    with pytest.raises(NotProved, match="no β"):
        run(cell_with("branches = [").replace("β >= 1)", "β >= 50)"), dict(page))
