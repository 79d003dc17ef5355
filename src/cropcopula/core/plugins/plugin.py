"""A plug-in in the registries: with its code where that was loaded, or else from its record."""

import re
import traceback
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, TypeAdapter, ValidationError

from cropcopula.core.arrays import Floats
from cropcopula.core.config.base import Settings
from cropcopula.core.errors import InputError
from cropcopula.core.locations import LIBRARY
from cropcopula.core.plugins.interface import KINDS
from cropcopula.core.registry import (
    CONTRACTS,
    COPULAS,
    INDICES,
    MARGINS,
    ROTATED_COPULAS,
    Entry,
    forget_families,
    load,
    rotations_of,
)

ADAPTERS: dict[str, tuple[dict[str, Entry], str]] = {
    "margin": (MARGINS, "fitting.margins.families.plugged:margin_of"),
    "copula": (COPULAS, "fitting.copulas.families.plugged:family_of"),
    "index": (INDICES, "ingest.series.indices:index_of_plugin"),
    "contract": (CONTRACTS, "pricing.contracts.plugged:contract_of"),
}
"""For each kind, its registry and the function that makes an entry of a `Plugin`."""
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


@dataclass(frozen=True, eq=False)
class Plugin:
    """A researcher's own model. Adapters reach its code through this, for errors that name it."""

    record: PluginRecord
    code: Any = None
    """Its class; None where stored results are being read."""

    @property
    def model(self) -> Any:
        if self.code is None:
            raise InputError(
                f"This needs the code of {self.record.title}, which only `check` and `run` load. "
                "Run the workflow to its end, or ask for the whole results folder."
            )
        return self.code

    def defines(self, method: str) -> bool:
        return hasattr(self.model, method)

    def call(self, method: str, *arguments: Any, **named: Any) -> Floats:
        """What a method of a margin, copula or index gives, as numbers."""
        return self.call_on({}, method, *arguments, **named)

    def call_on(
        self, keys: Mapping[str, Any], method: str, *arguments: Any, **named: Any
    ) -> Floats:
        """The same for a model that is made with these keys. It cannot change our arrays."""
        model = self.model
        copies = [a.copy() if isinstance(a, np.ndarray) else a for a in arguments]
        with blaming(f"`{method}` of {self.record.title}"), np.errstate(all="ignore"):
            found = getattr(model(**keys), method)(*copies, **named)
            if found is None:
                raise ValueError("it returned nothing")
            if isinstance(found, tuple | list):
                found = np.broadcast_arrays(*found)
            return np.asarray(found, dtype=float)

    def at_points(self, method: str, *arguments: Any, keys: Mapping[str, Any] = {}) -> Floats:
        """What a method gives that must have one number for each point of its arguments."""
        found, shape = self.call_on(keys, method, *arguments), np.broadcast(0, *arguments).shape
        try:
            return found if found.shape == shape else np.broadcast_to(found, shape).copy()
        except ValueError:
            raise InputError(
                f"`{method}` of {self.record.title} gave the shape {found.shape} for arguments of "
                f"the shape {shape}. It must give one number for each point."
            ) from None


PLUGINS: dict[str, Plugin] = {}
"""Those that the registries hold, by name."""


@contextmanager
def blaming(culprit: str) -> Iterator[None]:
    """Turns whatever a researcher's code raises into an InputError that says where."""
    try:
        yield
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [f for f in frames if not f.filename.startswith((str(LIBRARY), "<frozen"))][1:]
        deepest = [f for f in own if f.filename == own[0].filename][-1:]
        place = "".join(f" at line {f.lineno} of {f.filename}" for f in deepest)
        message = f"{culprit} raised {type(error).__name__}{place}: {error}"
        if re.search(r"truth value of an array|arrays can be converted to Python", message):
            message += ". Its arguments are arrays: use NumPy's functions, and `np.where` for `if`."
        raise InputError(message) from error


def plugin_of(model: Any, source: str, **origin: Any) -> Plugin:
    """A class as a plug-in, if it is written as its kind asks."""
    if not (isinstance(model, type) and issubclass(model, KINDS)):
        bases = ", ".join(kind.__name__ for kind in KINDS)
        raise InputError(f"{source}: {model!r} is not a class that derives from one of {bases}.")
    try:
        name = vars(model).get("name")
        if not isinstance(name, str) or not re.fullmatch(NAME, name) or _ROTATION.search(name):
            raise ValueError(
                'give it a name of small letters, digits and _, as in `name = "my_model"`, that '
                "does not end as a rotation does."
            )
        if name in BUILT_IN:
            raise ValueError(f"the name {name!r} is built in. Choose another.")
        if lacking := [each for each in model.required if not hasattr(model, each)]:
            raise ValueError(f"a {model.kind} must define `{'` and `'.join(lacking)}`.")
        record = PluginRecord(name=name, kind=model.kind, source=source, **origin, **model.facts())
    except (ValueError, TypeError) as error:
        raise InputError(f"{source}, class {model.__name__}: {error}") from None
    return Plugin(record, model)


def register(plugin: Plugin) -> None:
    """Enter it in its kind's registry, in place of any plug-in of that name."""
    name = plugin.record.name
    unregister([name])
    registry, adapter = ADAPTERS[plugin.record.kind]
    registry[name] = cache(lambda: load(adapter)(plugin))
    if registry is COPULAS:
        ROTATED_COPULAS.update(rotations_of(name))
    PLUGINS[name] = plugin


def unregister(names: Iterable[str]) -> None:
    for name in PLUGINS.keys() & set(names):
        del ADAPTERS[PLUGINS.pop(name).record.kind][0][name]
        for rotated in rotations_of(name):
            ROTATED_COPULAS.pop(rotated, None)
        forget_families()


def register_stored(records: Any) -> None:
    """Let settings that name these plug-ins be read. No code is looked for."""
    for record in read_records(records):
        is_loaded = record.name in PLUGINS and PLUGINS[record.name].code is not None
        if not (is_loaded or record.name in BUILT_IN):
            register(Plugin(record))


def read_records(stored: Any) -> list[PluginRecord]:
    try:
        return TypeAdapter(list[PluginRecord]).validate_python(stored) if stored else []
    except ValidationError:
        raise InputError("The list of plug-ins in these results is damaged. Run again.") from None


def records_for(plugins: Iterable[Plugin], *studies: Any) -> list[dict[str, Any]]:
    """The records of those of `plugins` that these plain settings name."""
    named = set().union(*map(names_in, studies))
    records = sorted((plugin.record for plugin in plugins), key=lambda record: record.name)
    return [r.model_dump(mode="json", exclude_defaults=True) for r in records if r.name in named]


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
