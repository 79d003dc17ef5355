"""Settings of one series."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from cropcopula.core.config.base import Several, Titled
from cropcopula.core.config.series_input import SeriesInput
from cropcopula.core.errors import InputError, suggestion
from cropcopula.core.registry import MARGINS, SCIPY_PREFIX, scipy_distribution

AUTO, NEXT = "auto", "next"
TrendName = Literal["none", "linear", "quadratic", "robust", "spline", "local"]
Scaling = Literal["proportional", "additive", "estimated"]


def _known_margin(name: str) -> str:
    if name.startswith(SCIPY_PREFIX):
        try:
            scipy_distribution(name)
        except InputError as error:
            raise ValueError(str(error)) from None
    elif name not in (names := [*MARGINS, AUTO]):
        raise ValueError(f"unknown value {name!r}. {suggestion(name, names)}")
    return name


MarginName = Annotated[str, AfterValidator(_known_margin)]


def _auto_alone(margins: list[str]) -> list[str]:
    if AUTO in margins and len(margins) > 1:
        raise ValueError("`auto` chooses among the families; list it alone, or list them.")
    return margins


class Series(Titled, SeriesInput):
    """A yield, price or weather series, for one region or many."""

    trend: Literal[TrendName, "auto"] = "none"
    """`linear` and `quadratic` are least squares; `robust` is a Huber line; `spline` is a Huber
    fit of three joined lines, with knots at a third and two thirds of the years; `local` bends
    as a forecast's level does. `auto` takes `none`, `linear` or `spline` as the record shows, and
    `trends` says why."""
    scaling: Literal[Scaling, "auto"] = "proportional"
    """How deviations from trend are restated: in proportion to the trend (Gallagher), unchanged,
    or by a power of the trend that is estimated from all regions together. `auto` takes the one
    that the record shows."""
    margins: Annotated[Several[MarginName], AfterValidator(_auto_alone)] = ["normal"]
    """Distributions to fit: `normal`, `lognormal`, `gamma`, `weibull`, `beta`, `skew_normal`,
    `olln`, `skew_t`, `normal_mixture`, `kernel`, `empirical`, or `scipy:NAME` for any continuous
    distribution of `scipy.stats`. `auto` fits the simpler ones that suit the series, with zeros as
    a point mass, and `margins` says why it selected one."""
    zeros: Literal["refuse", "point_mass"] = "refuse"
    """With `refuse`, a margin for positive values fails on zeros, with a status row. With
    `point_mass`, every parametric margin gives zero its observed share and fits the rest."""
    predictors: Annotated[Several[str], Field(max_length=8)] | None = None
    """Series that are already known when this one is forecast, such as El Niño's index at sale.
    They move the recommended rate, and neither the terms nor the rating year."""
