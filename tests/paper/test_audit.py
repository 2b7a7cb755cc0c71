import shutil
from fractions import Fraction
from pathlib import Path

import pytest

from sgpricing.paper import audit_dashes, audit_tables, printed_table

DATA = Path(__file__).parents[2] / "data"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(DATA, tmp_path / "data")


def replace(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def test_the_count_of_each_verdict():
    audit = audit_tables(DATA)
    counts = {"matches": 81, "truncated": 4, "rounded-root": 15, "differs": 2}
    assert audit.verdict.value_counts().to_dict() == counts
    assert (audit.table == "1").sum() == 50
    odd = audit[audit.verdict == "differs"]
    assert odd.printed.tolist() == ["467.32", "490.46"]
    assert odd.exact.round(3).tolist() == [467.302, 490.449]


def test_the_rounded_root_alone_does_not_give_467_32():
    """In exact fractions: the printed price needs the wait rounded as well as the root."""
    root = Fraction("1.898")
    wait = ((8 + root) ** 2 / (10 * (2 - root)) - 8 * 1) / root  # eq. (40) with Wp = 1
    price = (100 - root - wait / 10) * 5
    assert Fraction("467.31") < price < Fraction("467.315")
    assert (100 - root - round(wait, 2) / 10) * 5 == Fraction("467.315")
    odd = audit_tables(DATA).set_index("printed").loc["467.32"]
    assert odd.from_rounded_root == pytest.approx(float(price), rel=1e-12)


@pytest.mark.parametrize(("number", "inputs"), [(1, 2), (3, 3)])
@pytest.mark.slow
def test_changing_any_printed_value_changes_its_verdict(folder, number, inputs):
    table = printed_table(DATA, number)
    cells = [
        (row, column)
        for row in table.index
        for column in table.columns[inputs:]
        if table.loc[row, column] != "-"
    ]
    for position, cell in enumerate(cells):
        changed, text = table.copy(), table.loc[cell]
        digits = len(text.partition(".")[2])
        changed.loc[cell] = "7" if text == "inf" else f"{float(text) + 30 / 10**digits:.{digits}f}"
        changed.to_csv(folder / f"table{number}.csv", index=False)
        audit = audit_tables(folder)
        assert audit[audit.table.str[0] == str(number)].verdict.iloc[position] == "differs", cell


def test_correcting_the_odd_price(folder):
    replace(folder / "table1.csv", "490.46", "490.45")
    assert audit_tables(folder).set_index("printed").verdict["490.45"] == "matches"


def test_dashes(folder):
    assert audit_dashes(DATA).verdict.tolist() == ["matches"] * 20
    replace(folder / "table3.csv", "1.208,1.991", "1.208,-")
    assert audit_dashes(folder).verdict.tolist().count("differs") == 1
    replace(folder / "table3.csv", "1.867,-", "1.867,1.999")
    assert audit_tables(folder).set_index("printed").verdict["1.999"] == "differs"


def test_a_cell_that_is_no_number(folder):
    replace(folder / "table1.csv", "477.85", "4x7")
    with pytest.raises(ValueError, match=r"table1\.csv, S_p = 6: price must be a number"):
        audit_tables(folder)
