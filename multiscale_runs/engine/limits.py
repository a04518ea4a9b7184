"""How large a job may be. Past a limit it is refused early, with what to change."""

from dataclasses import dataclass, fields, replace

from multiscale_runs.basics import InputError, number
from multiscale_runs.engine.classes import BaseClass
from multiscale_runs.engine.strips import StripClass


class LimitError(InputError):
    """The job is larger than its `Limits` allow."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The defaults keep one analysis within about 2 GB, and one class within about a minute.

    Attributes
    ----------
    points
        The number of points.
    work
        The steps of counting one class: its slopes, times its points and cells.
    graph
        The significant strips and the edges of one class, together.
    """

    points: float = 5e6
    work: float = 3e10
    graph: float = 2e6

    def __post_init__(self) -> None:
        for field in fields(self):
            number(f"The limit on {field.name}", getattr(self, field.name), 1)

    def check_points(self, n: int) -> None:
        if n > self.points:
            raise self._refusal("points", f"There are {n:,} points", "Test a part or a sample")

    def check_work(self, n: int, strip_class: BaseClass) -> None:
        """Refuse a class that would take too long to count."""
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
        """Refuse a class with so many significant strips and edges."""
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
