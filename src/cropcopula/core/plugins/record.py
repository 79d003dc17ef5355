"""What is read off a plug-in's class and stored with results, so that they open without it."""

import re
from collections.abc import Iterable, Mapping
from inspect import getdoc, signature
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, TypeAdapter, ValidationError

from cropcopula.core.artifacts.provenance import Provenance
from cropcopula.core.config.base import Settings
from cropcopula.core.errors import InputError
from cropcopula.core.plugins.interface import (
    ContractPlugin,
    CopulaPlugin,
    IndexPlugin,
    MarginPlugin,
)
from cropcopula.core.registry import CONTRACTS, COPULAS, INDICES, MARGINS, ROTATED_COPULAS

KINDS = (MarginPlugin, CopulaPlugin, IndexPlugin, ContractPlugin)
# The tables use these words where they also name a family.
RESERVED = {"auto", "none", "burn", "recommended", "selected", "vine", "bivariate_normal"}
RESERVED |= {"own_errors", "heavy_tailed", "atoms", "neighbours", "other_regions", "charged"}
BUILT_IN = frozenset([*MARGINS, *COPULAS, *ROTATED_COPULAS, *INDICES, *CONTRACTS, *RESERVED])
NAME = r"[a-z][a-z0-9_]*"
_ROTATION = re.compile(r"_(90|180|270)$")
_Word = Annotated[str, Field(pattern=r"^[^\W\d_]\w*$")]


class PluginRecord(Settings):
    """What tables and the manifest keep of a plug-in. Reading it runs nothing."""

    name: Annotated[str, Field(pattern=f"^{NAME}$")]
    kind: Literal["margin", "copula", "index", "contract"]
    source: str
    """Its file as the config names it, or its package and that one's version."""
    entry_point: str | None = None
    """`module:Class`, if it came from an installed package."""
    digest: str = ""
    """SHA-256 of the code that it reaches."""
    parameters: list[str] = Field([])
    """Of a margin."""
    thresholds: list[str] = Field([])
    """The keys that an index takes."""
    roles: list[Literal["yield", "price", "index"]] = Field([])
    """Of a contract's series."""
    keys: list[_Word] = Field([])
    """A contract's own."""
    words: str = ""
    """What a contract pays."""

    @property
    def title(self) -> str:
        return f"the {self.kind} `{self.name}` of {self.source}"

    @property
    def plain(self) -> dict[str, Any]:
        """As it is stored."""
        return self.model_dump(mode="json", exclude_defaults=True)


def record_of(model: Any, source: str, **origin: Any) -> PluginRecord:
    """An InputError where the class is not written as its kind asks."""
    if not (isinstance(model, type) and issubclass(model, KINDS)):
        bases = ", ".join(kind.__name__ for kind in KINDS)
        raise InputError(f"{source}: {model!r} is not a class that derives from one of {bases}.")
    readers = zip(KINDS, (_of_margin, _of_copula, _of_index, _of_contract), strict=True)
    facts = next(reader for kind, reader in readers if issubclass(model, kind))
    name = vars(model).get("name")
    try:
        if not isinstance(name, str) or not re.fullmatch(NAME, name) or _ROTATION.search(name):
            raise ValueError(
                'give it a name of small letters, digits and _, as in `name = "my_model"`, that '
                "does not end as a rotation does."
            )
        if name in BUILT_IN:
            raise ValueError(f"the name {name!r} is built in. Choose another.")
        return PluginRecord(name=name, source=source, **origin, **facts(model))
    except (ValueError, TypeError) as error:
        raise InputError(f"{source}, class {model.__name__}: {error}") from None


def read_records(stored: Any) -> list[PluginRecord]:
    try:
        return TypeAdapter(list[PluginRecord]).validate_python(stored) if stored else []
    except ValidationError:
        raise InputError("The list of plug-ins in these results is damaged. Run again.") from None


def plugins_behind(tables: Iterable[Provenance]) -> list[PluginRecord]:
    """The records of the plug-ins that these tables were made with, by name."""
    records = {record.name: record for table in tables for record in read_records(table.plugins)}
    return [records[name] for name in sorted(records)]


def names_in(study: Any) -> set[str]:
    """Every model that a study's plain settings name. They need not be valid, nor whole."""

    def under(group: str, key: str) -> list[Any]:
        members = study.get(group)
        entries = members.values() if isinstance(members, Mapping) else ()
        return [entry.get(key) for entry in entries if isinstance(entry, Mapping)]

    if not isinstance(study, Mapping):
        return set()
    given = [*under("series", "margins"), *under("series", "aggregate")]
    given += [*under("contracts", "type"), study.get("copulas")]
    names = [name for each in given for name in (each if isinstance(each, list) else [each])]
    return {_ROTATION.sub("", name) for name in names if isinstance(name, str)}


def _of_margin(model: Any) -> dict[str, Any]:
    _require_defined(model, "cdf", "pdf")
    names = _arguments(model, "cdf")[1:]
    if not names or "zero_share" in names:
        raise ValueError("`cdf` must name the parameters, as in `cdf(self, x, mean, scale)`.")
    if not (hasattr(model, "start") or hasattr(model, "fit")):
        raise ValueError("define `start(self, values)`, to give rough parameters, or `fit`.")
    if not isinstance(model.bounds, Mapping) or model.bounds.keys() - set(names):
        raise ValueError(f"`bounds` must be a dict with keys among {', '.join(names)}.")
    for name, ends in model.bounds.items():
        _require_range(f"the `bounds` of {name}", ends, finite=False)
    return {"kind": "margin", "parameters": names}


def _of_copula(model: Any) -> dict[str, Any]:
    _require_defined(model, "cdf", "bounds")
    _require_range("`bounds`", model.bounds, finite=True)
    if model.delta_bounds is not None:
        _require_range("`delta_bounds`", model.delta_bounds, finite=True)
    return {"kind": "copula"}


def _of_index(model: Any) -> dict[str, Any]:
    _require_defined(model, "value")
    thresholds = _arguments(model, "value")[1:]
    if set(thresholds) - {"below", "above"}:
        raise ValueError("`value` takes `days`, and then only `below` and `above`.")
    if not isinstance(model.unit, str) or {"{", "}"} & set(model.unit.replace("{}", "", 1)):
        raise ValueError("`unit` must be text, with at most one `{}`.")
    return {"kind": "index", "thresholds": thresholds}


def _of_contract(model: Any) -> dict[str, Any]:
    _require_defined(model, "payout", "roles")
    roles = [model.roles] if isinstance(model.roles, str) else list(model.roles)
    is_guarantee = roles == ["yield", "price"] or roles == ["yield", *["index"] * len(roles[1:])]
    if not (is_guarantee or (roles and set(roles) <= {"index", "price"})):
        raise ValueError(
            "`roles` must be `yield` alone, `yield` and `price`, `yield` and then `index`, or "
            "any of `index` and `price`."
        )
    if hasattr(model, "liability") and not is_guarantee:
        raise ValueError("without a yield it insures its `sum_insured`. Remove `liability`.")
    words = " ".join((getdoc(model) or "").partition("\n\n")[0].split()) if model.__doc__ else ""
    return {"kind": "contract", "roles": roles, "keys": list(model.model_fields), "words": words}


def _require_defined(model: Any, *names: str) -> None:
    if lacking := [name for name in names if not hasattr(model, name)]:
        raise ValueError(f"it must define `{'` and `'.join(lacking)}`.")


def _arguments(model: Any, method: str) -> list[str]:
    """The names of a method's arguments after `self`."""
    given = signature(getattr(object.__new__(model), method)).parameters.values()
    return [a.name for a in given if a.kind == a.POSITIONAL_OR_KEYWORD]


def _require_range(what: str, ends: Any, finite: bool) -> None:
    is_range = np.shape(ends) == (2,) and ends[0] < ends[1]
    if not is_range or (finite and not np.isfinite(ends).all()):
        raise ValueError(f"{what} must be two {'finite ' * finite}numbers, the lower first.")
