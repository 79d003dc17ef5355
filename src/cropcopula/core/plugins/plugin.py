"""A plug-in in the registries: with its code where that was loaded, or else from its record."""

import re
import traceback
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from cropcopula.core.arrays import Floats
from cropcopula.core.errors import InputError
from cropcopula.core.locations import LIBRARY
from cropcopula.core.plugins.record import BUILT_IN, PluginRecord, names_in, read_records, record_of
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
        own = [
            f for f in frames if str(LIBRARY) not in f.filename and "importlib" not in f.filename
        ]
        deepest = [f for f in own if f.filename == own[0].filename][-1:]
        place = "".join(f" at line {f.lineno} of {f.filename}" for f in deepest)
        message = f"{culprit} raised {type(error).__name__}{place}: {error}"
        if re.search(r"truth value of an array|arrays can be converted to Python", message):
            message += ". Its arguments are arrays: use NumPy's functions, and `np.where` for `if`."
        raise InputError(message) from error


def plugin_of(model: Any, source: str, **origin: Any) -> Plugin:
    return Plugin(record_of(model, source, **origin), model)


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


def is_registered(name: str, digest: str) -> bool:
    """Whether the plug-in of this name is there, with the code that has this digest."""
    return name in PLUGINS and PLUGINS[name].record.digest == digest


def register_stored(records: Any) -> None:
    """Let settings that name these plug-ins be read. No code is looked for."""
    for record in read_records(records):
        is_loaded = record.name in PLUGINS and PLUGINS[record.name].code is not None
        if not (is_loaded or record.name in BUILT_IN):
            register(Plugin(record))


def records_for(plugins: Iterable[Plugin], *studies: Any) -> list[dict[str, Any]]:
    """The records of those of `plugins` that these plain settings name."""
    named = set().union(*map(names_in, studies))
    records = sorted((plugin.record for plugin in plugins), key=lambda record: record.name)
    return [record.plain for record in records if record.name in named]
