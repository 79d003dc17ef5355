"""What a contract's terms take from the study's files, and what its money is counted in."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class StatedTerms:
    """One contract's rows of the `stated_terms` table."""

    expected_yields: Mapping[str | None, float] = field(default_factory=dict)
    """By region, where `expected_yield` is a file."""
    volatilities: Mapping[int, float] = field(default_factory=dict)
    """By year, as the file of `volatility` has them."""
    units: Mapping[str, str | None] = field(default_factory=dict)
    """By series. None where it is not known."""
    bushel_lb: float | None = None
    converts_units: bool = True
    """False for results of the first release."""


@dataclass(frozen=True)
class Money:
    """What a contract's liability and premiums are counted in."""

    currency: str | None = None
    """None where that is not known, or where the liability is a yield."""
    area_unit: str | None = None
    """The area that is insured, such as `ha`. None for a plain sum, or where it is not known."""
    factor: float = 1.0
    """Turns yield × price, each in its own unit, into that currency."""
    mismatch: str = ""
    """Why the units of yield and price make no money, if they are known and do not."""
