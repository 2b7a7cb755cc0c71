"""A percentile, as people type it."""

import pytest

SOLVE = "solve --lambda-p 8 --mu 10 --sigma 0.1 --a 100 --b 0.2 --c 0.1 --S-p 6 --percentile"


@pytest.mark.parametrize("typed", ["92%", "92,0%"])
def test_a_percentage_is_a_share(run, typed):
    assert run(f"{SOLVE} {typed}") == run(f"{SOLVE} 0.92")


@pytest.mark.parametrize("typed", ["92", "0.9999999", "most"])
def test_a_refusal_repeats_what_was_typed(run, typed):
    status, _, err = run(f"{SOLVE} {typed}")
    assert status == 2 and typed in err.partition("such as 0.95, got")[2]
