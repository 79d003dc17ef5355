"""A researcher's own models, in a notebook."""

from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from cropcopula.analysis.laws.checking import LAWS, require_laws
from cropcopula.analysis.laws.contracts import contract_laws
from cropcopula.analysis.laws.margins import margin_laws
from cropcopula.api.arguments import checked
from cropcopula.api.columns import single
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError
from cropcopula.core.plugins.loading import plugins_in, register_all
from cropcopula.core.plugins.plugin import PLUGINS, plugin_of, register, unregister

TRIAL_COVERAGE = [0.5, 0.7, 0.9, 1.0]


def add_plugins(*models: type | str | PathLike[str]) -> list[str]:
    """Lets the other functions take your own models by their names.

    One that is added again, such as after an edit, takes the place of the earlier one. What was
    fitted before then must be fitted again.

    Parameters
    ----------
    models
        Classes that derive from `MarginPlugin`, `CopulaPlugin`, `IndexPlugin` or `ContractPlugin`,
        or Python files that define some. A file is code, and is run.

    Returns
    -------
    list of str
        The names that were added.
    """
    files = [fspath(each) for each in models if isinstance(each, str | PathLike)]
    classes = [each for each in models if not isinstance(each, str | PathLike)]
    plugins = [*plugins_in(files, Path()), *(plugin_of(each, _source(each)) for each in classes)]
    register_all(plugins)
    return [plugin.record.name for plugin in plugins]


def check_plugin(
    model: type | str, terms: Mapping[str, Any] | None = None, values: ArrayLike | None = None
) -> list[str]:
    """Tries one of your own models against the laws of its kind, as `cropcopula check` does.

    If any is broken, an `InputError` says which, and where.

    Parameters
    ----------
    model
        Its class, or its name once `add_plugins` has added it.
    terms
        For a contract, its keys as in a config. A guarantee is tried at several coverage levels
        unless they give some.
    values
        For a margin, a series to try it on in place of the made-up ones.

    Returns
    -------
    list of str
        The laws that it obeys.
    """
    if isinstance(model, str) and model not in PLUGINS:
        raise InputError(f"No plug-in {model!r} was added. Give its class, or use `add_plugins`.")
    plugin = PLUGINS[model] if isinstance(model, str) else plugin_of(model, _source(model))
    record = plugin.record
    if (terms and record.kind != "contract") or (values is not None and record.kind != "margin"):
        raise InputError("`terms` are for a contract, and `values` for a margin.")
    earlier = PLUGINS.get(record.name)
    register(plugin)
    try:
        if values is not None:
            return require_laws(record, margin_laws(record.name, [single("values", values)]))
        if record.kind in LAWS:
            return require_laws(record, LAWS[record.kind](record.name))
        levels = {"coverage": TRIAL_COVERAGE} if record.roles[0] == "yield" else {}
        study = checked(
            Study, contracts={"terms": {**levels, **(terms or {}), "type": record.name}}
        )
        return require_laws(record, contract_laws(study.contracts["terms"]))
    finally:
        unregister([record.name])
        if earlier:
            register(earlier)


def _source(model: Any) -> str:
    return getattr(model, "__module__", "Python")
