"""The explorer's contract in plain words. Only numbers go into it, never the reader's text."""

import math

from sgpricing import Contract, Facility, Regime, mean_waits
from sgpricing.model._summary import ERRATIC
from sgpricing.model._summary import number as amount

#: Seconds in each unit. A link made before units could be chosen names none, and gets the last.
UNITS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400, "week": 604800, "time unit": 0}
REGIMES = {
    Regime.NO_CAPACITY: "existing customers use up the promise",
    Regime.NO_MARKET: "no one accepts even the shortest wait",
    Regime.I_MINUS: "existing customers first",
    Regime.I: "dynamic priority",
    Regime.I_PLUS: "new customers first, up to the promise",
    Regime.J_MINUS: "impatient new customers first, up to the promise",
    Regime.J: "new customers first, with promise to spare",
}
# A promise is broken badly if the wait is this many times as long.
_BADLY = 1.25
# A promise of more service times than this is more likely a slip in the units.
_MANY_SERVICES = 100


def money(value: float) -> str:
    return f"{value:,.2f}" if 1 <= value < 1e12 else amount(value)


def duration(value: float, unit: str) -> str:
    """A time in the reader's unit, and again in a handier one if there is one."""

    def counted(number: float, name: str) -> str:
        return f"{amount(number)} {name}{'' if amount(number) == '1' else 's'}"

    seconds = value * UNITS[unit]
    fitting = [name for name in ("second", "minute", "hour", "day") if UNITS[name] <= seconds]
    if not fitting or fitting[-1] == unit or 1 <= value < 48:
        return counted(value, unit)
    return f"{counted(value, unit)} ({counted(seconds / UNITS[fitting[-1]], fitting[-1])})"


def advice(contract: Contract, unit: str) -> list[tuple[str, str]]:
    """Each point as its first words, and the rest of its sentence."""
    idle = 1 - contract.load
    decimals = 1 if idle > 0.001 else math.ceil(-math.log10(max(idle, 1e-12))) - 1
    busy = ("The server will be busy", f"{contract.load:.{decimals}%} of the time.")
    if not contract.feasible:
        return [("Sell nothing.", _why_not(contract, unit)), busy]
    return [
        ("Charge", f"each new customer {money(contract.price)}."),
        ("Quote", f"them an average wait of {duration(contract.S_s, unit)}."),
        (
            "Expect",
            f"{amount(contract.lambda_s, 4)} of them per {unit}, "
            f"paying {money(contract.revenue)} per {unit} in all.",
        ),
        busy,
        ("Serve next", _order(contract.beta)),
    ]


def brief(contract: Contract, unit: str) -> str:
    if not contract.feasible:
        return "Sell nothing."
    return f"Charge {money(contract.price)}, and quote {duration(contract.S_s, unit)}."


def _why_not(contract: Contract, unit: str) -> str:
    if contract.regime == Regime.NO_CAPACITY:
        return (
            f"Existing customers already wait {duration(contract.W_p, unit)} on their own. "
            "The promise must be longer than that."
        )
    demand, shortest = contract.demand, contract._grounds.shortest
    return (
        f"No new customer will wait over {duration(demand.a / demand.c, unit)}, even for free, "
        f"and the shortest wait that you can offer is {duration(shortest, unit)}."
    )


def _order(beta: float) -> str:
    if beta in (0, math.inf):
        return f"{'a new' if beta else 'an existing'} customer whenever one is waiting."
    return (
        "whoever has waited longest, after multiplying each new customer's wait so far "
        f"by {amount(beta)}."
    )


def cautions(contract: Contract, unit: str) -> list[str]:
    """Reasons to look again before acting on the contract."""
    found, S_p, facility = [], contract.S_p, contract.facility
    if _MANY_SERVICES < S_p * facility.mu < math.inf:
        found.append(
            f"Check the units. The promise is {duration(S_p, unit)}, "
            f"which is as long as {amount(S_p * facility.mu)} services."
        )
    if facility.sigma * facility.mu > ERRATIC:
        found.append(
            f"Check the units. The standard deviation is {duration(facility.sigma, unit)}, "
            f"but an average service takes only {duration(1 / facility.mu, unit)}."
        )
    if not contract.feasible:
        return found
    slower = (
        "This contract has little margin. If service is 1% slower than you typed, and the longer "
        "waits put no new customer off,"
    )
    if contract.load >= 0.99 * (1 - 1e-9):
        return [*found, f"{slower} the server is overloaded and the queue grows without end."]
    actual = Facility(facility.lambda_p, 0.99 * facility.mu, facility.sigma)
    W_p, _ = mean_waits(actual, contract.lambda_s, contract.beta)
    if W_p > _BADLY * S_p:
        found.append(
            f"{slower} existing customers wait {duration(W_p, unit)}, "
            f"against a promise of {duration(S_p, unit)}."
        )
    return found
