"""The four classes that a researcher's own model derives from.

Each kind's adapter, which `plugin.ADAPTERS` names, works out whatever a model leaves undefined.
"""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from pydantic import ConfigDict

from cropcopula.core.config.base import Settings

Range = tuple[float, float]


class MarginPlugin:
    """A continuous distribution of your own, for a series' `margins`.

    Define `cdf(self, x, *parameters)`, whose arguments name the parameters, `pdf` likewise, and
    `start(self, values)`, which gives a rough value of each parameter. It is then fitted by maximum
    likelihood. `fit(self, values)` takes the place of `start` and that search, and
    `ppf(self, u, *parameters)` that of inverting `cdf`. Points and parameters come as arrays that
    broadcast, and `values` as one series.

    Attributes
    ----------
    name
        What a config calls it.
    bounds
        The open range of each parameter that has one, as in `{"scale": (0, numpy.inf)}`.
    positive
        Whether it takes only values above zero. Its methods are then given no others.
    """

    name: ClassVar[str]
    bounds: ClassVar[Mapping[str, Range]] = {}
    positive: ClassVar[bool] = False


class CopulaPlugin:
    """An exchangeable copula family of your own, for a study's `copulas`, with its rotations.

    Define `cdf(self, u, v, theta)`, with a dependence that rises with θ. All else is worked out
    from it, unless you define it: `pdf(self, u, v, theta)`, `conditional_cdf(self, u, v, theta)`
    for ∂C / ∂u, `conditional_quantile(self, u, p, theta)`, `tau(self, theta)`, and
    `tails(self, theta)` for the lower and the upper tail dependence. The arguments are arrays that
    broadcast.

    Attributes
    ----------
    name
        What a config calls it.
    bounds
        The least and the greatest θ, both finite.
    delta_bounds
        The same for a second parameter δ, which every method then takes after θ.
    nests
        The families that are its members or limits, where Vuong's test does not hold.
    """

    name: ClassVar[str]
    bounds: ClassVar[Range]
    delta_bounds: ClassVar[Range | None] = None
    nests: ClassVar[Sequence[str]] = ()


class IndexPlugin:
    """A weather index of your own, for a series' `aggregate`.

    Define `value(self, days)`, which turns one season's daily values, in order, into a number.
    Add `below`, `above` or both to its arguments, and the series must then give those keys.

    Attributes
    ----------
    name
        What a config calls it.
    unit
        The index's unit, with `{}` for that of the days. By default it has none.
    """

    name: ClassVar[str]
    unit: ClassVar[str] = ""


class ContractPlugin(Settings):
    """A contract of your own, for a contract's `type`.

    Define `payout(self, *series)`, which gives the share of the liability that is paid, from one
    array for each of `roles`. Annotated attributes become its keys in a config, as in a pydantic
    model, and the first paragraph of its docstring says in the report what it pays.

    If the first role is `yield`, it is a guarantee. The yield and any price then come as shares of
    what is expected, and `payout` takes `coverage` last. `liability(self, coverage)` gives the
    share of the expected yield or revenue that is insured, which is `coverage` unless you define
    it. Any other series comes in its own unit.

    Attributes
    ----------
    name
        What a config calls it.
    roles
        What each series is: `yield` alone, `yield` and `price`, `yield` and any number of `index`,
        or any of `index` and `price`.
    """

    model_config = ConfigDict(use_attribute_docstrings=False, defer_build=False)

    name: ClassVar[str]
    roles: ClassVar[Sequence[str]]
