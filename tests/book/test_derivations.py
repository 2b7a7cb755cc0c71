"""The machine that decides the scorecard's verdicts must refuse claims that are wrong."""

import random
import re
import shutil
from functools import partial

import chapters
import pytest
import sympy as sp
import z3

from sgpricing.paper import printed_table
from sgpricing.proving import NotProved, for_z3

CELLS = chapters.code_cells("10")
run = partial(chapters.run, "10")
WRONG_WORDS = {
    "increasing": ["decreasing", "constant"],
    "decreasing": ["increasing", "constant"],
    "constant": ["increasing", "decreasing"],
}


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


@pytest.fixture(autouse=True)
def no_verdict_yet(page):
    """A cell that is run again must not fail merely because its verdict has been given."""
    page["ledger"].clear()


def test_each_verdict_has_an_address_of_its_own(page):
    run(cell_with('"Eq. (38)"'), dict(page))
    assert page["ledger"][0]["evidence"] == {
        "symbolic identity": "10_derivations.ipynb#check-eq-38"
    }
    with pytest.raises(NotProved, match="only one"):
        run(cell_with('"Eq. (38)"'), dict(page))


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (r"P \rho_i$$", r"P \rho_j$$"),
        (r"\frac{2\mu(\mu - \lambda_p)}", r"\frac{3\mu(\mu - \lambda_p)}"),
        (r"\dfrac{\psi}{\mu - \lambda_p}", r"\dfrac{\psi}{\mu + \lambda_p}"),
        (r"\lambda_2\psi}", r"\lambda_2}"),
        (r"P \rho_i$$", r"P \rho_p$$"),  # no misprint at all
        ("problem P0 is strictly", "problem P2 is strictly"),
    ],
)
def test_a_misprint_other_than_the_one_that_is_mended_stops_the_page(page, right, wrong):
    with pytest.raises(NotProved):
        run(cell_with(right).replace(right, wrong), dict(page))


CORRECTIONS = [cell for cell in CELLS[1:] if re.search(r"^correction\(", cell, re.MULTILINE)]


@pytest.mark.parametrize("claim", ["λs < 0", "λs < φ"], ids=["false", "true"])
@pytest.mark.parametrize("source", CORRECTIONS, ids=range(len(CORRECTIONS)))
def test_a_correction_of_some_other_claim_stops_the_page(page, source, claim):
    run(source, dict(page))
    page["ledger"].clear()
    with pytest.raises(NotProved):
        run(re.sub(r"claim=.*", f"claim={claim},", source), dict(page))


def test_a_blank_row_of_table_2_stops_the_page(page, tmp_path):
    file = shutil.copytree(chapters.BOOK.parent / "data", tmp_path / "data") / "table2.csv"
    file.write_text(re.sub(r"(?m)^I-,.*", "I-,,,,,", file.read_text()))
    source = cell_with("def row_holds")
    blank = {"printed_table": lambda _folder, number: printed_table(file.parent, number)}
    with pytest.raises(NotProved, match="gives a direction"):
        run(source, page | blank)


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
        with pytest.raises(NotProved, match="False"):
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
    with pytest.raises(NotProved, match=r"^(Theorem|Claim|Section)"):
        run("\n".join(CELLS[first : last + 1]).replace(right, wrong), dict(page))


def test_branches_that_leave_out_a_priority_stop_the_page(page):
    with pytest.raises(NotProved, match="no β"):
        run(cell_with("branches = [").replace("β >= 1)", "β >= 50)"), dict(page))
