"""What a check is, and what it finds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import pandas as pd

from cropcopula.cautions.evidence import Evidence
from cropcopula.config.study import Study


@dataclass(frozen=True)
class Remedy:
    """A study as it would be once cured, so that its rates can be set beside those given."""

    study: Study
    factors: dict[str, float] = field(default_factory=dict)
    """For a cure that changes what is read: the multiple of each series that it gives."""


@dataclass(frozen=True, eq=False)
class Finding:
    """One reason for care, and the cases that it concerns. Without a case it is dropped."""

    message: str
    cure: str
    cases: pd.DataFrame
    """Its `contract`, `series`, `coverage` and `region` (or `region_x` and `region_y`) are used."""
    details: Iterable[str]
    """Each case in words."""
    severity: str | None = None
    """Where it is not the check's usual one."""
    confirmed: bool = False
    """The key that it questions was written out, which lowers it to a note."""
    remedy: Remedy | None = None


Finder = Callable[[Evidence], Iterable[Finding]]


@dataclass(frozen=True)
class Check:
    title: str
    severity: str
    """The gravest that it gives."""
    tables: tuple[str, ...]
    """It runs where the study has all of these. The first is where a reader should look."""
    find: Finder


def check(title: str, severity: str, *tables: str) -> Callable[[Finder], Check]:
    """Makes a `Check` of a function that yields findings."""
    return lambda find: Check(title, severity, tables, find)


def one_case(**columns: object) -> pd.DataFrame:
    """The cases of a finding about a whole series, contract or study."""
    return pd.DataFrame([{"region": None} | columns])
