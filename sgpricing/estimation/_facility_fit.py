"""A facility, estimated from its log."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import gammaincinv, stdtrit

from .._checks import InputError, checked, single, whole
from ..model._facility import Facility
from ..queueing._laws import Floats
from ..tables._moments import Moments, limit, read_moments
from ..tables._quantities import column_unit, decimal_mark, durations, seconds_in, unit_name
from ..tables._reading import Table, Wanted, option, read_table
from . import _findings
from ._arrivals import DAY, HOUR, Arrivals
from ._findings import Finding, report


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FacilityFit:
    """What `fit_facility` returns. Without service times, `mu` and `sigma` are NaN."""

    #: Arrivals per unit of time.
    lambda_p: float
    #: Service rate of one server.
    mu: float
    #: Standard deviation of the service time.
    sigma: float
    #: Number of servers, as given.
    servers: int
    #: The unit of time.
    per: str
    #: Number of arrivals used.
    count: int
    #: Each `Finding` about the log.
    findings: tuple[Finding, ...]
    #: Remarks on how the file was read.
    notes: tuple[str, ...]
    _gaps: int
    _times: Floats

    @cached_property
    def facility(self) -> Facility:
        """The fitted facility, with the observed times as its service law."""
        if not self._times.size:
            raise InputError(
                "a facility needs service times: give service, or start and end", "service"
            )
        return Facility.from_service_times(self.lambda_p, self._times, self.servers)

    @property
    def estimates(self) -> dict[str, float]:
        """`lambda_p`, `mu` and `sigma`, by name."""
        return {"lambda_p": self.lambda_p, "mu": self.mu, "sigma": self.sigma}

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """A 95% confidence interval for each, by the same names."""
        tails = np.array([0.025, 0.975])
        low, high = self._rate_quantiles(tails).tolist()
        found = {"lambda_p": (low, high), "mu": (math.nan,) * 2, "sigma": (math.nan,) * 2}
        if self._times.size:
            errors = np.sqrt(np.diag(self._log_covariance)) * stdtrit(self._times.size - 1, 0.975)
            for name, factor in zip(("mu", "sigma"), np.exp(errors).tolist(), strict=True):
                found[name] = self.estimates[name] / factor, self.estimates[name] * factor
        return found

    def _rate_quantiles(self, shares: Floats) -> Floats:
        return self.lambda_p * gammaincinv(self._gaps, shares) / self._gaps

    @cached_property
    def _log_covariance(self) -> Floats:
        """Of log mu and log sigma, by the delta method, which assumes no particular law."""
        deviations = self._times - 1 / self.mu
        spread = (
            (deviations / self.sigma) ** 2 / 2 if self.sigma > 1e-9 / self.mu else 0 * deviations
        )
        return np.cov([-deviations * self.mu, spread]) / self._times.size

    def __repr__(self) -> str:
        title = f"Facility from {self.count:,} arrivals, with time in {self.per}s"
        return report(title, self, self.findings, "The checks found no departure from the model.")


def fit_facility(
    log: Any,
    arrival: str,
    service: str | None = None,
    start: str | None = None,
    end: str | None = None,
    *,
    servers: int = 1,
    per: str = "hour",
    unit: str | None = None,
    time_unit: str | None = None,
    since: Any = None,
    until: Any = None,
    hours: tuple[float, float] | None = None,
    skip_gaps: bool | float = False,
    skip_bad_rows: bool = False,
    date_order: str | None = None,
    timezone: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> FacilityFit:
    """Estimate a facility from a log of its primary customers, and check that the model fits.

    Parameters
    ----------
    log
        A DataFrame, or the path of a CSV, TSV or xlsx file, with a row per customer.
    arrival, service, start, end
        Names of columns: the arrival time, and either the duration of service or the times
        that it started and ended. With neither, only the arrivals are fitted.
    servers
        How many servers the facility has.
    per
        Unit of time for the results, from ``"second"`` to ``"week"``.
    unit, time_unit
        Unit of the durations, and of times that are bare numbers, if no header gives it.
    since, until
        Use only arrivals from `since` and before `until`, as the log's own clock shows them.
    hours
        Use only this part of each day, such as ``(8, 17)``.
    skip_gaps
        Leave out long gaps: True for those found, or a length, in units of `per`.
    skip_bad_rows
        Go on without cells that cannot be read, and report them. By default they are an error.
    date_order, timezone, decimal, encoding, sheet
        Settle what a file leaves open: ``"dmy"``, ``"mdy"`` or ``"ymd"``; a zone such as
        ``"Europe/Paris"``; the decimal mark; the text encoding; the sheet of a workbook.

    Examples
    --------
    >>> import pandas as pd
    >>> log = pd.DataFrame({"In (h)": [0, 0.5, 0.7, 1.5], "Service (min)": [10, 14, 6, 10]})
    >>> fit = fit_facility(log, arrival="in", service="service")
    >>> round(fit.lambda_p, 6), round(fit.mu, 6)
    (2.0, 6.0)
    """
    if (start is None) != (end is None) or (service and start):
        raise InputError("give either service, or both start and end", "service")
    servers, scale = whole("servers", servers), seconds_in("per", per)
    times = list(dict.fromkeys(name for name in (arrival, start, end) if name is not None))
    table = read_table(log, Wanted([*times, service] if service else times), encoding, sheet)
    misaligned = list(table.problems)
    moments = read_moments(
        table, times, time_unit=time_unit, date_order=date_order, timezone=timezone, decimal=decimal
    )
    seconds = np.full(len(table.rows), math.nan)
    if service:
        seconds = durations(table, service, decimal_mark(table, [service], decimal), unit)
    elif start and end:
        seconds = _service_between(table, moments, arrival, start, end)

    instants, clock = moments[arrival].instants, moments[arrival].clock
    readable = ~np.isnan(instants)
    readable[misaligned] = False
    window = None if hours is None else _daily_window(hours)
    step = column_unit(table, arrival, "time_unit", time_unit) if clock is None else 1
    used = readable & _within(moments[arrival], step, since, until, window)
    for index in [i for i in table.problems if readable[i] and not used[i]]:
        del table.problems[index]  # outside the window
    if table.problems and not skip_bad_rows:
        raise InputError(f"{table.first_problem()}. Correct it, or give {option('skip_bad_rows')}")
    order = np.flatnonzero(used)[np.argsort(instants[used], kind="stable")]
    if order.size < 3 or not np.ptp(instants[order]):
        raise InputError(
            f"{table.source}: at least 3 arrivals at different times are needed; found {order.size}"
        )
    arrivals = Arrivals(instants[order], None if clock is None else clock[order], window)

    skipped_over = arrivals.longest_natural_gap if skip_gaps is True else math.inf
    if not isinstance(skip_gaps, bool):
        skipped_over = scale * single("skip_gaps", checked("skip_gaps", skip_gaps), "fit_facility")
    gaps = arrivals.gaps[arrivals.gaps <= skipped_over]
    if not gaps.any():
        raise InputError(
            f"skip_gaps={skip_gaps} leaves out every gap; give a greater length", "skip_gaps"
        )
    served = order[~np.isnan(seconds[order])]
    observed = seconds[served] / scale
    if (service or start) and (observed.size < 3 or not observed.any()):
        raise InputError(f"{table.source}: at least 3 service times are needed, not all 0")

    lambda_p = float(scale / gaps.mean())
    mu, sigma = (
        (float(1 / observed.mean()), float(observed.std())) if observed.size else (math.nan,) * 2
    )
    findings = [
        _bad_rows(table),
        _findings.long_gaps(arrivals, skipped_over, scale),
        _findings.burstiness(arrivals, sigma * mu),
        _findings.time_of_day(arrivals, scale, servers * mu),
        _findings.overlap(moments[start].instants[served], moments[end].instants[served], servers)
        if start and end
        else None,
        _findings.duplicates(instants[served], seconds[served]),
        _findings.outlier(seconds[served]),
        _findings.overload(lambda_p, servers * mu),
        _findings.short_log(order.size),
        None
        if observed.size
        else Finding("no-service", "No service times were given, so mu and sigma are unknown."),
    ]
    return FacilityFit(
        lambda_p=lambda_p,
        mu=mu,
        sigma=sigma,
        servers=servers,
        per=unit_name(scale),
        count=order.size,
        findings=tuple(filter(None, findings)),
        notes=tuple(table.notes),
        _gaps=gaps.size,
        _times=observed,
    )


def _service_between(
    table: Table, moments: dict[str, Moments], arrival: str, start: str, end: str
) -> Floats:
    seconds = moments[end].instants - moments[start].instants
    early = moments[start].instants < moments[arrival].instants
    table.reject(start, np.flatnonzero(early), f"no earlier than {table.title(arrival)}")
    table.reject(end, np.flatnonzero(seconds < 0), f"no earlier than {table.title(start)}")
    return np.where(early | (seconds < 0), math.nan, seconds)


def _within(
    moments: Moments, step: float, since: Any, until: Any, window: tuple[float, float] | None
) -> Any:
    """Which arrivals fall in the period and the daily window. `step` scales bare numbers."""
    calendar = moments.clock is not None
    shown = moments.instants if moments.clock is None else moments.clock
    inside = np.ones(shown.size, bool)
    if since is not None:
        inside &= shown >= limit("since", since, calendar, step)
    if until is not None:
        inside &= shown < limit("until", until, calendar, step)
    if window:
        if not calendar:
            raise InputError("hours needs arrival times with dates, not bare numbers", "hours")
        inside &= (shown - window[0] * HOUR) % DAY < window[1] * HOUR
    return inside


def _daily_window(hours: Any) -> tuple[float, float]:
    ends = checked("hours", hours, zero=True)
    if np.shape(ends) != (2,) or ends.max() > 24 or ends[0] == ends[1]:
        raise InputError("hours must be two different hours of the day, such as (8, 17)", "hours")
    return float(ends[0]), float((ends[1] - ends[0]) % 24 or 24)


def _bad_rows(table: Table) -> Finding | None:
    if not table.problems:
        return None
    listed = ", ".join(str(table.rows[i]) for i in sorted(table.problems)[:20])
    return Finding(
        "bad-rows",
        f"Rows that could not be read in full: {len(table.problems):,} ({listed}"
        f"{', ...' if len(table.problems) > 20 else ''}). Their arrivals count where readable; "
        "any that are lost make lambda_p too low.",
    )
