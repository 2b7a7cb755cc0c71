"""Price a facility's surplus capacity under a waiting-time promise.

An independent reproduction of Sinha, Rangaraj and Hemachandra, "Pricing surplus server capacity
for mean waiting time sensitive customers", European Journal of Operational Research 205 (2010).
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._sensitivities import sensitivities
from ._solve import solve, solve_fixed_priority, thresholds
from ._units import Units, use_units
from .model._contract import Contract
from .model._demand import CobbDouglasDemand, Demand, LinearDemand
from .model._facility import Facility
from .model._fixed_priority import FixedPriorityContract
from .model._queue import Queue
from .model._regime import Regime, Thresholds
from .queueing._means import mean_waits
from .queueing._schedule import Schedule

__version__ = "0.6.0"
__all__ = [
    "CobbDouglasDemand",
    "Contract",
    "Demand",
    "DemandFit",
    "Facility",
    "FacilityFit",
    "Finding",
    "FixedPriorityContract",
    "Guard",
    "LinearDemand",
    "Plan",
    "Primary",
    "Queue",
    "Quote",
    "Regime",
    "Run",
    "Schedule",
    "ShortRunWarning",
    "SimulatedWaits",
    "Terms",
    "Thresholds",
    "Traffic",
    "Units",
    "WaitDistribution",
    "fit_demand",
    "fit_facility",
    "head_start",
    "mean_waits",
    "quote",
    "replay",
    "sensitivities",
    "simulate",
    "simulate_classes",
    "solve",
    "solve_cautious",
    "solve_classes",
    "solve_cutoff",
    "solve_fixed_priority",
    "thresholds",
    "use_units",
    "wait_distributions",
]

# These load on first use, so that the paper's own case needs only the standard library.
_HEAVY = {
    ".records.estimation._cautious": ("solve_cautious",),
    ".records.estimation._demand_fit": ("DemandFit", "fit_demand"),
    ".records.estimation._facility_fit": ("FacilityFit", "fit_facility"),
    ".records.estimation._findings": ("Finding",),
    ".records.quoting._quote": ("Quote", "quote"),
    ".records.quoting._verdict": ("Terms",),
    ".extensions._classes": ("solve_classes",),
    ".extensions._plan": ("Plan", "Primary"),
    ".queueing._distributions": ("WaitDistribution", "wait_distributions"),
    ".queueing._guard": ("Guard",),
    ".queueing._head_start": ("head_start",),
    ".records.traffic._cutoff": ("solve_cutoff",),
    ".records.traffic._replay": ("replay",),
    ".queueing._run": ("Run", "SimulatedWaits"),
    ".queueing._simulate": ("ShortRunWarning", "simulate", "simulate_classes"),
    ".records.traffic._traffic": ("Traffic",),
}

if TYPE_CHECKING:
    from .extensions._classes import solve_classes
    from .extensions._plan import Plan, Primary
    from .queueing._distributions import WaitDistribution, wait_distributions
    from .queueing._guard import Guard
    from .queueing._head_start import head_start
    from .queueing._run import Run, SimulatedWaits
    from .queueing._simulate import ShortRunWarning, simulate, simulate_classes
    from .records.estimation._cautious import solve_cautious
    from .records.estimation._demand_fit import DemandFit, fit_demand
    from .records.estimation._facility_fit import FacilityFit, fit_facility
    from .records.estimation._findings import Finding
    from .records.quoting._quote import Quote, quote
    from .records.quoting._verdict import Terms
    from .records.traffic._cutoff import solve_cutoff
    from .records.traffic._replay import replay
    from .records.traffic._traffic import Traffic
else:

    def __getattr__(name: str) -> object:
        for module, names in _HEAVY.items():
            if name in names:
                return getattr(import_module(module, __name__), name)
        raise AttributeError(f"module 'sgpricing' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
