"""Crop insurance premium rates from yield, price and rainfall series, with copulas.

The names in `__all__` are public and keep working in later releases. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cropcopula.api.fitting import detrend, fit_copula, fit_margin, goodness_of_fit
    from cropcopula.api.plugins import add_plugins, check_plugin
    from cropcopula.api.quotes import quote
    from cropcopula.api.rates import price
    from cropcopula.api.recommended import forecast, predictor_effects, recommend
    from cropcopula.api.results import load_results
    from cropcopula.core.errors import InputError
    from cropcopula.core.plugins.interface import (
        ContractPlugin,
        CopulaPlugin,
        IndexPlugin,
        MarginPlugin,
    )
    from cropcopula.fitting.copulas.copula import Copula
    from cropcopula.fitting.margins.margin import Margin

__all__ = [
    "ContractPlugin",
    "Copula",
    "CopulaPlugin",
    "IndexPlugin",
    "InputError",
    "Margin",
    "MarginPlugin",
    "add_plugins",
    "check_plugin",
    "detrend",
    "fit_copula",
    "fit_margin",
    "forecast",
    "goodness_of_fit",
    "load_results",
    "predictor_effects",
    "price",
    "quote",
    "recommend",
]
_HOMES = (
    "core.errors",
    "core.plugins.interface",
    "api.results",
    "api.fitting",
    "api.rates",
    "api.recommended",
    "api.quotes",
    "api.plugins",
)


def __getattr__(name: str) -> Any:
    """Every job imports this package, so the numerical code is loaded only when asked for."""
    if name not in __all__:
        raise AttributeError(f"module 'cropcopula' has no attribute {name!r}")
    homes = (import_module(f"cropcopula.{home}") for home in _HOMES)
    return next(getattr(home, name) for home in homes if hasattr(home, name))


def __dir__() -> list[str]:
    return __all__
