"""What a check returns."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Sign:
    """A departure from the null that is no curve. `decision.cautions` lists the kinds."""

    kind: str
    facts: dict[str, Any] = field(default_factory=dict)


def sign(kind: str, **facts: object) -> Sign:
    return Sign(kind, facts)
