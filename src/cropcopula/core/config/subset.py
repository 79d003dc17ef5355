"""The part of a study's settings that one rule uses.

A rule reruns when its part changes. Reading a key outside the part raises AttributeError, so a
stage cannot come to depend on a setting that would not trigger it.
"""

from collections.abc import Iterable
from typing import Any

from cropcopula.core.config.base import Settings, Titled
from cropcopula.core.config.study import Study

# A contract that names no series finds them by these, so they come with it.
NAMING_KEYS = (
    *(
        f"series.{key}"
        for key in ("relative_to", "unit", "file_unit", "bushel_lb", "file", "variable", "columns")
    ),
    "series.predictors",
    *(f"pairs.{key}" for key in ("x", "y", "neighbours")),
)
USING_SOME_TERMS = ("state_terms", "portfolio", "uncertainty")
"""The stages whose rules are given only what they use of the contracts."""


def pick(study: Study, keys: Iterable[str]) -> dict[str, Any]:
    """Plain values of `keys`, such as `years`, `select.margin` or `series.trend` (of all).

    The titles of series, contracts and parts are left out unless `title` is among the keys.
    """
    include: dict[str, Any] = {}
    keys = list(keys)
    for key in [*keys, *NAMING_KEYS, "farms"] if "contracts" in keys else keys:
        group, _, name = key.partition(".")
        if group not in Study.model_fields:
            raise KeyError(key)
        if not name:
            include[group] = True
        elif include.get(group) is True:
            continue
        elif group == "series":
            include.setdefault(group, {"__all__": set()})["__all__"].add(name)
        else:
            include.setdefault(group, set()).add(name)
    picked = study.model_dump(mode="json", include=include)
    return picked if "title" in keys else _without_titles(picked)


def _without_titles(study: dict[str, Any]) -> dict[str, Any]:
    """A study's plain values, less the titles of its series, contracts and parts."""
    for settings in (*study.get("series", {}).values(), *study.get("contracts", {}).values()):
        parts = settings.get("parts")
        for each in (settings, *(parts.values() if isinstance(parts, dict) else ())):
            if isinstance(each, dict):
                each.pop("title", None)
    return study


def for_contracts_of(study: Study, stage: str) -> Study:
    """With only what a stage of `USING_SOME_TERMS` uses of the contracts.

    `state_terms` uses no coverage level or load. The others use the contracts that they price,
    and any that takes one of those series for a price, since a price is forecast differently.
    """
    if stage == "state_terms":
        bare = {name: terms.without_tariff() for name, terms in study.contracts.items()}
        return study.model_copy(update={"contracts": bare})
    settings = getattr(study, stage)
    if settings is None:
        return study
    names = [settings.contract] if stage == "portfolio" else settings.contracts or study.contracts
    contracts = {name: terms.within(study) for name, terms in study.contracts.items()}
    priced = {series for name in names for series in contracts[name].variables}
    kept = {
        name: terms
        for name, terms in study.contracts.items()
        if name in names or priced & set(contracts[name].series_of("price"))
    }
    return study.model_copy(update={"contracts": kept})


def as_written(study: Study) -> dict[str, Any]:
    """Plain values of the keys that the config has. Writing out a default confirms it."""
    written = study.model_dump(mode="json", exclude_unset=True, exclude={"title", "figures"})
    return _without_titles(written)


def defaults_as_unwritten(study: Study) -> Study:
    """For settings from a manifest, which has every key: a default is taken to be left out."""
    copy = study.model_copy(deep=True)
    for settings in (*copy.series.values(), *copy.contracts.values(), copy):
        fields = type(settings).model_fields
        written = settings.model_fields_set
        written -= {name for name in written if getattr(settings, name) == fields[name].default}
    return copy


def restore(picked: dict[str, Any]) -> Study:
    """The study that `pick` was given, with only the picked keys."""
    study = Study.model_validate(picked)
    _forget_defaults(study)
    return study


def _forget_defaults(value: object) -> None:
    if isinstance(value, Settings):
        # A contract is copied and compared whole, so it keeps an empty title.
        kept = value.model_fields_set | ({"title"} if isinstance(value, Titled) else set())
        for name in type(value).model_fields.keys() - kept:
            del value.__dict__[name]
        value = value.__dict__
    if isinstance(value, dict):
        for inner in value.values():
            _forget_defaults(inner)
