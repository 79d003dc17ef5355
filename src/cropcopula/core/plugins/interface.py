"""The four classes that a researcher's own model derives from.

Each kind's adapter, which `plugin.ADAPTERS` names, works out whatever a model leaves undefined.
"""

from collections.abc import Callable, Mapping, Sequence
from inspect import getdoc, signature
from typing import Any, ClassVar

import numpy as np
from pydantic import ConfigDict

from cropcopula.core.config.base import Settings

Method = Callable[..., Any]
Range = tuple[float, float]


class PluginModel:
    """What the four kinds share."""

    name: ClassVar[str]
    kind: ClassVar[str]
    required: ClassVar[tuple[str, ...]]
    """The methods and attributes that a model of this kind must define."""

    @classmethod
    def facts(cls) -> dict[str, Any]:
        """What is stored with results, so that they can be read without this code.

        It raises a ValueError where the class is not written as its kind asks.
        """
        return {}


class MarginPlugin(PluginModel):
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

    kind, required = "margin", ("cdf", "pdf")
    bounds: ClassVar[Mapping[str, Range]] = {}
    positive: ClassVar[bool] = False
    cdf: ClassVar[Method]

    @classmethod
    def facts(cls) -> dict[str, Any]:
        names = _arguments(cls.cdf)[1:]
        if not names or "zero_share" in names:
            raise ValueError("`cdf` must name the parameters, as in `cdf(self, x, mean, scale)`.")
        if not (hasattr(cls, "start") or hasattr(cls, "fit")):
            raise ValueError("define `start(self, values)`, to give rough parameters, or `fit`.")
        if not isinstance(cls.bounds, Mapping) or cls.bounds.keys() - set(names):
            raise ValueError(f"`bounds` must be a dict with keys among {', '.join(names)}.")
        for name, ends in cls.bounds.items():
            _require_range(f"the `bounds` of {name}", ends, finite=False)
        return {"parameters": names}


class CopulaPlugin(PluginModel):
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

    kind, required = "copula", ("cdf", "bounds")
    bounds: ClassVar[Range]
    delta_bounds: ClassVar[Range | None] = None
    nests: ClassVar[Sequence[str]] = ()

    @classmethod
    def facts(cls) -> dict[str, Any]:
        _require_range("`bounds`", cls.bounds, finite=True)
        if cls.delta_bounds is not None:
            _require_range("`delta_bounds`", cls.delta_bounds, finite=True)
        return {}


class IndexPlugin(PluginModel):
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

    kind, required = "index", ("value",)
    unit: ClassVar[str] = ""
    value: ClassVar[Method]

    @classmethod
    def facts(cls) -> dict[str, Any]:
        thresholds = _arguments(cls.value)[1:]
        if set(thresholds) - {"below", "above"}:
            raise ValueError("`value` takes `days`, and then only `below` and `above`.")
        if not isinstance(cls.unit, str) or {"{", "}"} & set(cls.unit.replace("{}", "", 1)):
            raise ValueError("`unit` must be text, with at most one `{}`.")
        return {"thresholds": thresholds}


class ContractPlugin(PluginModel, Settings):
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

    model_config = ConfigDict(use_attribute_docstrings=False)

    kind: ClassVar[str] = "contract"
    required: ClassVar[tuple[str, ...]] = ("payout", "roles")
    name: ClassVar[str]
    roles: ClassVar[Sequence[str]]

    @classmethod
    def facts(cls) -> dict[str, Any]:
        roles = [cls.roles] if isinstance(cls.roles, str) else list(cls.roles)
        allowed = {"index"} if roles[:1] == ["yield"] else {"index", "price"}
        others = roles[1:] if roles[:1] == ["yield"] else roles
        if not roles or (roles != ["yield", "price"] and set(others) - allowed):
            raise ValueError(
                "`roles` must be `yield` alone, `yield` and `price`, `yield` and then `index`, or "
                "any of `index` and `price`."
            )
        words = (getdoc(cls) or "").partition("\n\n")[0] if cls.__doc__ else ""
        return {"roles": roles, "keys": list(cls.model_fields), "words": " ".join(words.split())}


KINDS = (MarginPlugin, CopulaPlugin, IndexPlugin, ContractPlugin)


def _arguments(method: Method) -> list[str]:
    """The names of those after `self`."""
    given = signature(method).parameters.values()
    return [a.name for a in given if a.kind == a.POSITIONAL_OR_KEYWORD and a.name != "self"]


def _require_range(what: str, ends: Any, finite: bool) -> None:
    is_range = np.shape(ends) == (2,) and ends[0] < ends[1]
    if not is_range or (finite and not np.isfinite(ends).all()):
        raise ValueError(f"{what} must be two {'finite ' * finite}numbers, the lower first.")
