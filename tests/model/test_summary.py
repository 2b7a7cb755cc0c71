import pytest

from sgpricing import Facility, LinearDemand, solve
from sgpricing._digits import number, significant
from sgpricing.paper import DEMAND, FACILITY


@pytest.mark.parametrize("show", [str, lambda contract: contract._repr_html_()])
@pytest.mark.parametrize(
    ("demand", "S_p", "phrases"),
    [
        (DEMAND, 6, ["dynamic priority", "477.839", "906.963"]),
        (DEMAND, 0.3, ["no-capacity", "S_p = 0.3 must exceed 0.4"]),
        (LinearDemand(1, 1, 20), 6, ["no-market", "a/c = 0.05", "must exceed 0.08"]),
        (LinearDemand(1, 1, 20), 0.3, ["must exceed 0.4", "must exceed 0.08"]),
        (DEMAND, [0.3, 0.45, 6], ["3 contracts", "1 no-capacity", "492.75 to 906.963"]),
        (DEMAND, [], ["0 contracts"]),
    ],
)
def test_a_contract_explains_itself(show, demand, S_p, phrases):
    text = show(solve(FACILITY, demand, S_p))
    assert text.isascii()
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_a_searched_shadow_price_shows_only_the_digits_that_hold():
    low, high = solve(FACILITY, DEMAND, [5.99, 6.01], percentile=0.95).revenue
    printed = str(solve(FACILITY, DEMAND, 6, percentile=0.95)).partition("shadow_price")[2]
    assert printed.split()[0] == f"{(high - low) / 0.02:.4g}"


def test_the_load_is_shown_and_a_mean_time_given_as_mu_is_questioned():
    assert "Load: 80% from primary customers, 99% in all" in str(solve(FACILITY, DEMAND, 6))
    assert "99.996% in all" in str(solve(FACILITY, DEMAND, 3124.5))
    for S_p in (0.1, 6, [1, 6]):
        assert "sigma * mu = 25" in str(solve(Facility(0.1, 5, 5), DEMAND, S_p))
    assert "Check" not in str(solve(Facility(0.1, 0.2, 5), DEMAND, 6))
    assert "Check" not in str(solve(Facility.from_service_times(1, [0] * 99 + [9]), DEMAND, 6))


def test_a_number_in_a_sentence_is_that_of_a_table_without_its_last_zeros():
    values = 987654.3, 100.0, 1.5, 0.5, 0, 3e-9
    assert [number(x) for x in values] == ["987,654", "100", "1.5", "0.5", "0", "3e-09"]
    assert [significant(x, 3) for x in values] == [
        "987,654",
        "100",
        "1.50",
        "0.500",
        "0",
        "3.00e-09",
    ]
