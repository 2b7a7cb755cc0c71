"""The explorer's contract in plain words. Only numbers go into it, never the reader's text."""

import math

from sgpricing import Contract, Facility, Regime, mean_waits
from sgpricing._digits import number as amount
from sgpricing.model._summary import ERRATIC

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
    """A time in the reader's unit, or in a handier one if the number would be awkward."""
    seconds = value * UNITS[unit]
    fitting = [name for name in ("second", "minute", "hour", "day") if UNITS[name] <= seconds]
    if fitting and not 1 <= value < 48:
        value, unit = seconds / UNITS[fitting[-1]], fitting[-1]
    return f"{amount(value)} {unit}{'' if amount(value) == '1' else 's'}"


def result(name: str, value: float, unit: str) -> str:
    """One term of the contract, as a person would say it."""
    if math.isnan(value):
        return "–"
    if name in ("S_s", "W_p"):
        return _wait(value, unit)
    if name in ("price", "revenue"):
        return money(value)
    if name == "beta" and value == math.inf:
        return "always first"
    return amount(value, digits=4)


def _wait(value: float, unit: str) -> str:
    """With as many digits as the paper's Table 1, and again in a handier unit if there is one."""
    exact, handy = amount(value, digits=6), duration(value, unit)
    words = f"{exact} {unit}{'' if exact == '1' else 's'}"
    return words if unit in handy else f"{words} ({handy})"


def rate(value: float, contract: Contract, unit: str) -> str:
    per, factor = _handy_period(contract, unit)
    return f"{amount(value * factor)} per {per}"


def discount(contract: Contract, unit: str) -> str:
    per, factor = _handy_period(contract, unit)
    return f"{money(factor * contract.demand.c / contract.demand.b)} for each {per} of waiting"


def _handy_period(contract: Contract, unit: str) -> tuple[str, float]:
    """What to count customers by, and how many of the reader's units it holds.

    It passes the hour only for slow services, since a facility may be shut for most of a day.
    """
    if not UNITS[unit]:
        return unit, 1
    for name, seconds in UNITS.items():
        factor = seconds / UNITS[unit]
        counted = contract.facility.mu if seconds >= UNITS["hour"] else contract.lambda_s
        if name == "week" or (factor >= 1 and counted * factor >= 1):
            break
    return name, factor


def advice(contract: Contract, unit: str) -> list[tuple[str, str]]:
    """Each point as its first words, and the rest of its sentence."""
    idle = 1 - contract.load
    decimals = 1 if idle > 0.001 else math.ceil(-math.log10(max(idle, 1e-12))) - 1
    busy = ("The server will be busy", f"{contract.load:.{decimals}%} of the time.")
    if not contract.feasible:
        return [("Sell nothing.", _why_not(contract, unit)), busy]
    per, factor = _handy_period(contract, unit)
    return [
        ("Charge", f"each new customer {money(contract.price)}."),
        ("Quote", f"them an average wait of {duration(contract.S_s, unit)}."),
        (
            "Expect",
            f"{amount(contract.lambda_s * factor)} of them per {per}, "
            f"paying {money(contract.revenue * factor)} per {per} in all.",
        ),
        busy,
        ("Serve next", _order(contract.beta)),
    ]


def brief(contract: Contract, unit: str, doubts: list[tuple[str, str]]) -> str:
    """The warnings come first, as they do beside the full answer."""
    leads = dict.fromkeys(lead for lead, _ in doubts)
    warnings = f"{' '.join(leads)} See below. " if leads else ""
    if not contract.feasible:
        return f"{warnings}Sell nothing."
    return f"{warnings}Charge {money(contract.price)}, and quote {duration(contract.S_s, unit)}."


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


def cautions(contract: Contract, unit: str) -> list[tuple[str, str]]:
    """Reasons to look again before acting on the contract, each with its heading."""
    doubts, S_p, facility = [], contract.S_p, contract.facility
    if _MANY_SERVICES < S_p * facility.mu < math.inf:
        doubts.append(
            f"The promise is {duration(S_p, unit)}, "
            f"which is as long as {amount(S_p * facility.mu)} services."
        )
    if facility.sigma * facility.mu > ERRATIC:
        doubts.append(
            f"The standard deviation is {duration(facility.sigma, unit)}, "
            f"but an average service takes only {duration(1 / facility.mu, unit)}."
        )
    found = [("Check the units.", doubt) for doubt in doubts]
    if contract.regime == Regime.NO_CAPACITY and 1.01 < facility.sigma * facility.mu <= ERRATIC:
        spread = f"It is {duration(facility.sigma, unit)}, which is more than an average service."
        found.append(("Is the standard deviation right?", f"{spread} A lower one shortens waits."))
    if contract.feasible and (outcome := _if_slower(contract, unit)):
        slower = "If service is 1% slower than you typed, and the longer waits put no one off,"
        found.append(("This contract has little margin.", f"{slower} {outcome}"))
    return found


def _if_slower(contract: Contract, unit: str) -> str:
    """What a server that is 1% slower would do, if that is bad."""
    if contract.load >= 0.99 * (1 - 1e-9):
        return "the server is overloaded and the queue grows without end."
    facility = contract.facility
    actual = Facility(facility.lambda_p, 0.99 * facility.mu, facility.sigma)
    W_p, _ = mean_waits(actual, contract.lambda_s, contract.beta)
    if W_p <= _BADLY * contract.S_p:
        return ""
    return (
        f"existing customers wait {duration(W_p, unit)}, "
        f"against a promise of {duration(contract.S_p, unit)}."
    )
