"""Settings of one series."""

from typing import Annotated, Literal

from cropcopula.config.base import Several, one_of
from cropcopula.config.series_input import SeriesInput
from cropcopula.registry import MARGINS

TrendName = Literal["none", "linear", "quadratic", "robust", "spline"]
Scaling = Literal["proportional", "additive", "estimated"]
MarginName = Annotated[str, one_of(MARGINS)]


class Series(SeriesInput):
    """A yield, price or weather series, for one region or many."""

    trend: TrendName = "none"
    """`linear` and `quadratic` are least squares; `robust` is a Huber line; `spline` is a Huber
    fit of three joined lines, with knots at a third and two thirds of the years."""
    scaling: Scaling = "proportional"
    """How deviations from trend are restated: in proportion to the trend (Gallagher), unchanged,
    or by a power of the trend that is estimated from all regions together."""
    margins: Several[MarginName] = ["normal"]
    """Distributions to fit: `normal`, `lognormal`, `gamma`, `weibull`, `beta`, `skew_normal`,
    `olln`, `skew_t`, `empirical`."""
    zeros: Literal["refuse", "point_mass"] = "refuse"
    """With `refuse`, a margin for positive values fails on zeros, with a status row. With
    `point_mass`, every parametric margin gives zero its observed share and fits the rest."""
