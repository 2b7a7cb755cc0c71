"""What `solve` needs to know about a queue that is not the paper's."""

from abc import ABC, abstractmethod
from typing import Any, Protocol


class Queue(Protocol):
    """Any object with these two members can be given to `solve` in place of a `Facility`.

    Examples
    --------
    >>> class FirstComeFirstServed:
    ...     spare_rate = 2.0
    ...     def waits(self, lambda_s, beta):
    ...         return ((8 + lambda_s) / (10 * (2 - lambda_s)),) * 2
    >>> from sgpricing import LinearDemand, solve
    >>> round(solve(FirstComeFirstServed(), LinearDemand(100, 0.2, 0.1), S_p=0.9).lambda_s, 6)
    1.0
    """

    @property
    def spare_rate(self) -> float:
        """The secondary rate at which the queue overloads."""

    def waits(self, lambda_s: float, beta: float, /) -> tuple[float, float]:
        """The mean primary wait and the mean secondary wait.

        The primary wait must not fall as either argument rises, and the secondary wait must not
        rise with `beta`.

        Parameters
        ----------
        lambda_s
            Secondary arrival rate, from 0 to just below `spare_rate`.
        beta
            Relative priority of secondary customers, from 0 to ``math.inf``, both included.

        Returns
        -------
        tuple of float
            The two waits, ``(W_p, W_s)``. ``math.inf`` is a wait that no one accepts.
        """


class SelfSolving(ABC):
    """A `Queue` whose waits are only estimates, so that it brings its own searches and remarks."""

    @abstractmethod
    def _solve(self, demand: Any, S_p: float, percentile: float | None) -> Any:
        """The best `Contract`, for one case."""

    @abstractmethod
    def _head_start(self, lambda_s: float, beta: float) -> float:
        """The size of the head start that matches a finite β other than 0 and 1."""

    @abstractmethod
    def _load_with(self, admitted: Any) -> Any:
        """The load, with secondary customers admitted at this rate."""

    @abstractmethod
    def _remarks(self, contract: Any) -> list[str]:
        """What to say under a contract that sells something."""
