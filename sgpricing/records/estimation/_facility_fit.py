"""A facility, estimated from its log."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import gammaincinv, stdtrit

from ..._checks import InputError, one_number, whole_servers
from ..._time import fitting_unit, seconds_in, unit_name
from ..._units import seconds_per
from ...model._facility import Facility
from ...queueing._laws import Floats
from ..tables._filtering import conditions
from ..tables._header import Wanted
from ..tables._moments import Spelling
from ..tables._reading import read_table
from ..traffic._traffic import Traffic
from ._bad_rows import refusal
from ._columns import Columns
from ._estimates import Estimates, drop_impossible_service
from ._evidence import Evidence
from ._findings import Finding, report
from ._layout_checks import layout
from ._log import read_log
from ._recording import Recording
from ._selection import select

Column = str | int | None


@dataclass(frozen=True, init=False, eq=False)
class FittedFacility(Facility[float]):
    """A facility estimated from a log. What it knows of that is in fields, so copies keep it."""

    #: A warning, if the log contradicts the model.
    _doubt: str = ""
    #: Its unit of time, so that a figure is labelled in that and no other.
    per: str = "hour"

    def __init__(self, *inputs: Any, _doubt: str, per: str, **named: Any) -> None:
        super().__init__(*inputs, **named)
        vars(self).update(_doubt=_doubt, per=per)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FacilityFit:
    """What `fit_facility` returns. What the log does not show is NaN.

    Attributes
    ----------
    lambda_p
        Arrivals per unit of time.
    mu
        Service rate of one server, with any changeover counted as service.
    sigma
        Standard deviation of the service time.
    servers
        Number of servers, as given.
    per
        The unit of time.
    count
        Number of customers used.
    waits
        The mean wait as ``"observed"`` in the log, ``"replayed"`` from its own arrivals and
        services in order of arrival, and by the model's ``"formula"``.
    findings
        Each `Finding` about the log.
    notes
        Remarks on how the file was read.
    """

    lambda_p: float
    mu: float
    sigma: float
    servers: int
    per: str
    count: int
    waits: dict[str, float]
    findings: tuple[Finding, ...]
    notes: tuple[str, ...]
    _gaps: int
    _times: Floats
    _contradiction: str
    _loses_time: bool
    _recording: Recording | None

    @cached_property
    def facility(self) -> Facility[float]:
        """The fitted facility, with the observed times as its service law.

        If the log's waits contradict the model, every contract for this facility says so.
        """
        if math.isnan(self.lambda_p):
            raise InputError("a facility needs arrival times: give arrival", "arrival")
        if not self._times.size:
            raise InputError(
                "a facility needs service times: give service, or start and end", "service"
            )
        facility = Facility.from_service_times(self.lambda_p, self._times, self.servers)
        if doubt := self._contradiction:
            doubt += " Do not rely on this contract: use sgpricing.quote."
        return FittedFacility(**vars(facility), _doubt=doubt, per=self.per)

    @cached_property
    def traffic(self) -> Traffic:
        """The log's own customers, to replay. Time 0 is the midnight before the first.

        It is shut in hours of the day when next to no one came, and during closures. If `skip_gaps`
        is a length, it is shut only in gaps longer than that, and if False, never. With `hours` it
        is open only then, but keeps the customers of other hours too, unless a replay fails to
        give their waits.
        """
        return recording_of(self).traffic(seconds_in("per", self.per))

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
        """The covariance of log mu and log sigma, by the delta method, which suits any law."""
        deviations = self._times - 1 / self.mu
        spread = (
            (deviations / self.sigma) ** 2 / 2 if self.sigma > 1e-9 / self.mu else 0 * deviations
        )
        return np.cov([-deviations * self.mu, spread]) / self._times.size

    def __repr__(self) -> str:
        counted = "services" if math.isnan(self.lambda_p) else "arrivals"
        title = f"Facility from {self.count:,} {counted}, with time in {self.per}s"
        more = []
        if known := [wait for wait in self.waits.values() if not math.isnan(wait)]:
            per = seconds_in("per", self.per)
            unit, size = fitting_unit(per * max(known))
            shown = (
                f"{name} {round(wait * per / size, 4):.3g}" for name, wait in self.waits.items()
            )
            more = [f"Mean wait, in {unit}:  " + "   ".join(shown).replace("nan", "unknown")]
        all_clear = "The checks found no departure from the model."
        return report(title, self, self.findings, all_clear, more)


def recording_of(fit: FacilityFit) -> Recording:
    if fit._recording is None:
        advice = "give arrival" if math.isnan(fit.lambda_p) else "counts will not do"
        raise InputError(f"a replay needs the arrival time of each customer: {advice}", "arrival")
    return fit._recording


def fit_facility(
    log: Any,
    arrival: Column = None,
    service: Column = None,
    start: Column = None,
    end: Column = None,
    *,
    wait: Column = None,
    date: Column = None,
    id: Column = None,
    count: Column = None,
    gaps: bool = False,
    where: str | Sequence[str] | None = None,
    servers: int = 1,
    changeover: float = 0.0,
    per: str | None = None,
    unit: str | None = None,
    time_unit: str | None = None,
    since: Any = None,
    until: Any = None,
    hours: tuple[float, float] | None = None,
    skip_gaps: bool | float = True,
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
        A pandas or polars DataFrame, the path of a file, or ``"-"`` for standard input.
    arrival, service, start, end
        Columns, by name or by position from 1: the arrival time, and either the duration of
        service or the times that it started and ended. With only arrivals, or only services,
        only those are fitted.
    wait
        The column of observed waits, where there is no `start`.
    date
        The column of dates, where the others hold only times of day.
    id
        The column that names the customer, if one customer has several rows.
    count
        The column of arrivals in each interval, if a row is an interval that begins at `arrival`.
    gaps
        Whether `arrival` holds the time since the previous arrival.
    where
        Keep only these rows: ``"Outcome=served"``, ``"Outcome!=hung up"``, or a list of such.
    servers
        How many servers the facility has.
    changeover
        Time after each service in which its server can serve no one, in units of `per`. It counts
        in `mu` and in every replay, but is no part of that customer's own wait.
    per
        Unit of time for the results, from ``"second"`` to ``"week"``. By default it is that of
        `use_units`, which is the hour until you name another.
    unit, time_unit
        Unit of the services and waits, and of times or gaps that are bare numbers, where no
        header gives it.
    since, until
        Use only arrivals from `since` and before `until`, as the log's own clock shows them.
    hours
        Use only this part of each day, such as ``(8, 17)``.
    skip_gaps
        Which gaps between arrivals to leave out as closures: True for those that seem to be, such
        as nights; a length, in units of `per`, for every longer gap; or False for none.
    skip_bad_rows
        Go on without cells that cannot be read, and report them. By default they are an error.
    date_order, timezone, decimal, encoding, sheet
        Settle what a file leaves open: ``"dmy"``, ``"mdy"`` or ``"ymd"``; a zone such as
        ``"Europe/Paris"``; the decimal mark; the text encoding; the sheet of a workbook.

    Returns
    -------
    FacilityFit
        The estimates, with confidence intervals and any findings. Give it to `quote` for a
        tested offer, or give its `facility` to `solve` for the model's optimum.

    Raises
    ------
    ValueError
        If a column cannot be found, or a cell cannot be read and `skip_bad_rows` is off.

    Examples
    --------
    >>> import pandas as pd
    >>> log = pd.DataFrame({"In (h)": [0, 0.5, 0.7, 1.5], "Service (min)": [10, 14, 6, 10]})
    >>> fit = fit_facility(log, arrival="in", service="service")
    >>> round(fit.lambda_p, 6), round(fit.mu, 6)
    (2.0, 6.0)
    """
    given = arrival, service, start, end, wait, date, id, count
    columns = Columns(*("" if name is None else str(name) for name in given), gaps=bool(gaps))
    tests = conditions(where)
    servers, scale = whole_servers(servers), seconds_per(per)
    if isinstance(skip_gaps, bool):
        longest_gap = None if skip_gaps else math.inf
    else:
        longest_gap = scale * one_number("skip_gaps", skip_gaps, "fit_facility")
    changeover = one_number("changeover", changeover, "fit_facility", zero=True)
    wanted = Wanted(list(dict.fromkeys([*columns.names, *(test.column for test in tests)])))
    table = read_table(log, wanted, encoding, sheet)
    spelling = Spelling(time_unit, date_order, timezone, decimal)
    customers = read_log(table, columns, tests, unit, spelling)
    selection = select(customers, since, until, hours)
    if table.problems and not skip_bad_rows:
        raise refusal(table, layout(customers, math.nan))
    if skip_bad_rows:
        drop_impossible_service(customers, selection.rows, servers)
    estimates = Estimates(customers, selection, changeover * scale, longest_gap)
    found = Evidence(customers, selection, estimates, servers, scale)
    comparison = found.comparison
    return FacilityFit(
        lambda_p=estimates.rate * scale,
        mu=estimates.mu * scale,
        sigma=estimates.sigma / scale,
        servers=servers,
        per=unit_name(scale),
        count=found.count,
        waits={
            name: getattr(comparison, name) / scale for name in ("observed", "replayed", "formula")
        },
        findings=tuple(filter(None, found.findings())),
        notes=tuple(table.notes),
        _gaps=estimates.events,
        _times=estimates.work / scale,
        _contradiction=found.contradiction,
        _loses_time=found.loses_time,
        _recording=found.recording(longest_gap),
    )
