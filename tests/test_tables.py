import re
import shutil
import subprocess

import pytest

from sgpricing import Facility, LinearDemand, solve, tables, thresholds, use_units
from sgpricing.notebook import promises_by_regime, table

CASES = {
    ("hour", "rupees"): (Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1), 6),
    ("minute", "euros"): (Facility(0.022, 1 / 30, 12), LinearDemand(0.03, 5e-5, 5e-5), 60),
    ("day", "dollars"): (Facility(0.12, 0.2, 2), LinearDemand(0.3, 7.5e-7, 3.75e-3), 10),
    ("second", "dollars"): (Facility(1400, 2000, 8e-4), LinearDemand(900, 1.5e6, 2e4), 0.005),
}
SCANNER = CASES["minute", "euros"]


def all_three(facility, demand, S_p):
    return [
        tables.contracts_table(facility, demand, S_p),
        tables.thresholds_table(facility, demand),
        tables.sensitivities_table(facility, demand, S_p),
    ]


def numbers(text):
    return sorted(re.findall(r"(?<![\^(])\d[\d,]*\.\d+", text))


def test_the_contracts_are_those_of_solve_in_the_users_units():
    use_units("minute", "euros")
    headings, _, *rows = tables.contracts_table(*SCANNER).data.splitlines()
    assert "(euros per minute)" in headings
    rows = {cells[0]: cells[1:] for cells in (row.strip("| ").split(" | ") for row in rows)}
    best = solve(*SCANNER)
    expected = [best.beta, best.lambda_s, best.price, best.S_s, best.revenue]
    assert list(map(float, rows["60.00"][1:])) == pytest.approx(expected, rel=5e-3)
    assert f"{thresholds(*SCANNER[:2]).I_u:.2f} $(I_u)$" in rows


@pytest.mark.parametrize("c", [1e-9, 5e-5, 2.25e-4, 1e-3])
def test_round_promises_lie_in_their_regimes_however_narrow(c):
    depot, market = SCANNER[0], LinearDemand(0.03, 5e-5, c)
    regimes = list(solve(depot, market, promises_by_regime(depot, market, each=2)).regime)
    assert regimes[::2] == regimes[1::2] and len(set(regimes)) == len(regimes) / 2
    assert ("I" in regimes) == (thresholds(depot, market).case == "D3")


def test_latex_has_the_rows_of_the_page(tmp_path):
    for each in all_three(*SCANNER):
        latex = each.to_latex(tmp_path / "table.tex")
        assert latex.isascii() and latex == (tmp_path / "table.tex").read_text()
        assert numbers(latex.replace("(", " ")) == numbers(each.data.replace("(", " ")) != []


def test_text_stays_text_in_latex():
    latex = table([("R&D, 5% of **all**", -1.5)], {r"Cost of $x_1$ (a_b)": "", "y": "g"}).to_latex()
    assert r"Cost of $x_1$ & y \\" + "\n" + r"(a\_b) &  \\" in latex
    assert r"R\&D, 5\% of \textbf{all} & $-$1.5 \\" in latex


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("xelatex"), reason="TeX is not installed")
def test_each_fits_the_narrow_page_of_latexs_article(tmp_path):
    body = []
    for units, case in CASES.items():
        use_units(*units)
        body += [rf"\noindent{each.to_latex()}\par" for each in all_three(*case)]
    start, end = r"\documentclass{article}\usepackage{booktabs}\begin{document}", r"\end{document}"
    (tmp_path / "paper.tex").write_text("\n".join([start, *body, end]))
    subprocess.run(["xelatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, check=True)
    log = (tmp_path / "paper.log").read_text()
    assert re.findall(r"Overfull \\hbox.*|Missing character.*", log) == []
