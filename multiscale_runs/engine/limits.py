"""How large a job may be. A larger job is refused early, and the error says what to change."""

from dataclasses import dataclass, fields, replace

from multiscale_runs.basics import InputError, number
from multiscale_runs.engine.classes import BaseClass
from multiscale_runs.engine.strips import StripClass


class LimitError(InputError):
    """The job is larger than its `Limits` allow.

    It is an `InputError`. The message names the limit, and says how to make the job smaller or how
    to raise the limit.

    Examples
    --------
    >>> import multiscale_runs as msr
    >>> try:
    ...     msr.analyze(msr.simulate.uniform(200, rng=0), limits=msr.Limits(points=100))
    ... except msr.LimitError as error:
    ...     print(error)
    There are 200 points, above the limit of 100. Test a part or a sample; or raise the limit, ...
    """


@dataclass(frozen=True, kw_only=True)
class Limits:
    """How large a job to accept. Pass it as `limits` to `analyze`, `detect` or `find`.

    A job that is past a limit raises `LimitError`. The defaults keep one analysis within about
    2 GB, and one class within about a minute. The arguments are keyword-only, and each becomes an
    attribute of the same name.

    Parameters
    ----------
    points : float, default 5e6
        The largest number of points.
    work : float, default 3e10
        The largest number of steps for counting one class. In the paper's test, a class takes
        n × (its number of slopes) + (its number of strips) steps.
    graph : float, default 2e6
        The largest number of significant strips and edges, together, in one class.

    Raises
    ------
    InputError
        If a limit is not a finite number of at least 1.

    Examples
    --------
    >>> Limits(work=1e11).work
    100000000000.0
    """

    points: float = 5e6
    work: float = 3e10
    graph: float = 2e6

    def __post_init__(self) -> None:
        for field in fields(self):
            number(f"The limit on {field.name}", getattr(self, field.name), 1)

    def check_points(self, n: int) -> None:
        """Raise `LimitError` if n points are too many."""
        if n > self.points:
            raise self._refusal("points", f"There are {n:,} points", "Test a part or a sample")

    def check_work(self, n: int, strip_class: BaseClass) -> None:
        """Raise `LimitError` if it takes too many steps to count n points into a class."""
        if (work := strip_class.work(n)) <= self.work:
            return
        remedy = "Test a part of the data"
        if isinstance(strip_class, StripClass):
            lower = range(strip_class.depth - 1, strip_class.j - 1, -1)
            fits = [d for d in lower if replace(strip_class, depth=d).work(n) <= self.work]
            remedy = f"Lower depth to {fits[0]} or less" if fits else "Lower max_slope"
        problem = f"Counting class {strip_class.key} takes {work:.2g} steps"
        raise self._refusal("work", problem, remedy)

    def check_graph(self, size: int, strip_class: BaseClass) -> None:
        """Raise `LimitError` if `size` significant strips and edges are too many for a class."""
        if size > self.graph:
            raise self._refusal(
                "graph",
                f"The graph of class {strip_class.key} has at least {size:,} strips and edges",
                "Raise count_threshold, lower depth, or keep to the finer classes",
            )

    def _refusal(self, limit: str, problem: str, remedy: str) -> LimitError:
        return LimitError(
            f"{problem}, above the limit of {getattr(self, limit):.3g}. {remedy}; or raise the "
            f"limit, with --max-{limit} or limits=Limits({limit}=...)."
        )
