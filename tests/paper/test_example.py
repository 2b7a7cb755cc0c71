from pathlib import Path

import pytest

from sgpricing.paper import printed_table

DATA = Path(__file__).parents[2] / "data"


def test_digits_stay_as_printed():
    assert printed_table(DATA, 1).S_s[5] == "9.70"
    assert printed_table(DATA, 3).lambda_s3[0] == "-"


def test_a_damaged_file_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"table1\.csv"):
        printed_table(tmp_path, 1)
    text = (DATA / "table1.csv").read_text()
    (tmp_path / "table1.csv").write_text(text.replace("497.86", "497,86"))
    with pytest.raises(ValueError, match="Expected 7 fields in line 2"):
        printed_table(tmp_path, 1)
    (tmp_path / "table1.csv").write_text(text.replace(",", ";"))
    with pytest.raises(ValueError, match="header"):
        printed_table(tmp_path, 1)
