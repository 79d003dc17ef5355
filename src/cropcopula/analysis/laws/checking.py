"""Holding plug-ins to their laws."""

from collections.abc import Iterable, Iterator

from cropcopula.analysis.laws.contracts import contract_laws
from cropcopula.analysis.laws.copulas import copula_laws
from cropcopula.analysis.laws.indices import index_laws
from cropcopula.analysis.laws.law import LawTrial
from cropcopula.analysis.laws.margins import margin_laws
from cropcopula.core.config.run import Config
from cropcopula.core.errors import InputError
from cropcopula.core.plugins.plugin import PLUGINS
from cropcopula.core.plugins.record import PluginRecord, names_in

LAWS = {"margin": margin_laws, "copula": copula_laws, "index": index_laws}
"""Of the kinds that a name is enough for. A contract's laws are tried on its terms."""


def require_laws(record: PluginRecord, trials: Iterable[LawTrial]) -> list[str]:
    """The laws that were tried. If any was broken, an InputError gives its first breach."""
    breaches: dict[str, str] = {}
    for law, breach in trials:
        breaches[law] = breaches.get(law) or breach
    if broken := [f"{law}: {breach}." for law, breach in breaches.items() if breach]:
        raise InputError("\n  ".join([f"plugins: {record.title} breaks these laws:", *broken]))
    return list(breaches)


def require_config_laws(config: Config) -> dict[str, list[str]]:
    """The laws that each plug-in of the studies obeys. One error tells of all that are broken."""
    studies = config.studies.values()
    named = set().union(*(names_in(study.model_dump(mode="json")) for study in studies))
    obeyed, problems = {}, []
    for name in filter(named.__contains__, PLUGINS):
        try:
            obeyed[name] = require_laws(PLUGINS[name].record, _trials(name, config))
        except InputError as error:
            problems.append(str(error))
    if problems:
        raise InputError("\n".join(problems))
    return obeyed


def _trials(name: str, config: Config) -> Iterator[LawTrial]:
    if laws := LAWS.get(PLUGINS[name].record.kind):
        yield from laws(name)
    for study in config.studies.values():
        for contract in study.contracts.values():
            if contract.plugin_name == name:
                yield from contract_laws(contract)
