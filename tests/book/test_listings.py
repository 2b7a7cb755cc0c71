"""Chapter 4 says that its listings, copied in order after its imports, make a working solver."""

import json
import re

import chapters
import pytest

from sgpricing import LinearDemand, solve
from sgpricing.notebook import listing
from sgpricing.paper import FACILITY, steps


@pytest.fixture(scope="module")
def copied():
    """The names of a reader who has pasted each block of the page into a fresh Python."""
    page = []
    for cell in json.loads(chapters.path_of("04").read_bytes())["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            page.append(source)
        elif source.startswith("listing("):
            page.append(eval(source, {"listing": listing, "steps": steps}).data)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", "\n".join(page), re.DOTALL):
        exec(block, names)
    return names


@pytest.mark.parametrize(
    ("c", "S_p", "regime"),
    [
        (1, 0.3, "no-capacity"),
        (2000, 2, "no-market"),
        (0.1, 0.45, "I-"),
        (0.1, 6, "I"),
        (0.1, 11, "I"),
        (0.1, 15, "I+"),
        (750, 0.41, "J-"),
        (750, 3, "J"),
    ],
)
def test_the_copied_listings_agree_with_solve(copied, c, S_p, regime):
    market = LinearDemand(a=100, b=0.2, c=c)
    offer = copied["six_steps"](FACILITY, market, S_p)
    contract = solve(FACILITY, market, S_p)
    assert offer.regime == contract.regime == regime
    for term in ("lambda_s", "beta", "S_s", "price", "revenue"):
        assert getattr(offer, term) == pytest.approx(getattr(contract, term), nan_ok=True)
