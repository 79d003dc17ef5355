"""`cropcopula explain`: one region's rate or one policy's quote, followed back to the raw rows."""

import math
import shutil
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cropcopula.core.artifacts.files import sha256
from cropcopula.core.artifacts.parquet import read_provenance
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError, suggestion
from cropcopula.core.names import listed
from cropcopula.core.plugins.plugin import register_stored
from cropcopula.ingest.geography.region_ids import RegionIndex
from cropcopula.reporting.changes.first_release import drop_idle_price_caps
from cropcopula.reporting.explanation.blocks import Explanation
from cropcopula.reporting.explanation.explanation import explanation
from cropcopula.reporting.explanation.policy import policy_explanations
from cropcopula.reporting.explanation.region_rows import NULL, RegionRows
from cropcopula.reporting.explanation.terminal import explanation_lines
from cropcopula.reporting.manifest.listing import NAME, read_manifest
from cropcopula.reporting.results import StudyResults
from cropcopula.workflow.failures import Exit

NEEDED = ("observations", "trends", "detrended")
WIDEST = 100


def explain(
    folder: Path,
    study: str,
    region: str | None,
    contract: str | None,
    coverage: float | None,
    full: bool,
    policy: str | None = None,
) -> Exit:
    results, warning = open_study(folder, study)
    rows = RegionRows(results)
    if policy is not None and (region or contract or coverage):
        raise InputError("A policy has its own region, contract and coverage. Give only --policy.")
    if region and _names_a_policy(results, region) and not (contract or coverage):
        policy = region
    if policy is None:
        accounts = _region_explanations(rows, _region(results, region), contract, coverage)
    else:
        accounts = policy_explanations(rows, policy)
    width = min(shutil.get_terminal_size((WIDEST, 0)).columns, WIDEST)
    texts = ["\n".join(explanation_lines(account, width, full)) for account in accounts]
    if warning:
        print(f"Warning: {warning}\n")
    print(f"\n\n{'=' * width}\n".join(texts))
    if not full:
        print(f"\n--full adds every {results.period}, each with its raw rows.")
    return Exit.OK


def _names_a_policy(results: StudyResults, given: str) -> bool:
    """Whether what stands in the place of a region is no region, but a policy's id."""
    is_listed = "quotes" in results and (results["quotes"]["policy"] == given).any()
    return bool(is_listed and not RegionIndex(results.names).matches(given))


def _region_explanations(
    rows: RegionRows, region: str, contract: str | None, coverage: float | None
) -> list[Explanation]:
    if contract is not None and contract not in rows.contracts:
        known = suggestion(contract, rows.contracts) if rows.contracts else "It prices none."
        raise InputError(f"The study {rows.results.name} has no contract {contract!r}. {known}")
    contracts = [contract] if contract else list(rows.contracts)
    chosen = (
        _at_coverage(rows, contracts, coverage) if coverage else dict.fromkeys(contracts or [NULL])
    )
    return [explanation(rows, region, name, at) for name, at in chosen.items()]


def _region(results: StudyResults, given: str | None) -> str:
    names = results.names
    if not names:
        return NULL
    if given is not None:
        return RegionIndex(names).resolve(given, f"The study {results.name}")
    if len(names) > 1:
        raise InputError(f"Name a region of {results.name}: {listed(names.values())}.")
    return next(iter(names))


def _at_coverage(rows: RegionRows, contracts: list[str], given: float) -> dict[str, float | None]:
    """Those of `contracts` that were priced at that level."""
    levels = [(name, at) for name in contracts for at in rows.contracts[name].coverages if at]
    if found := {name: at for name, at in levels if math.isclose(at, given)}:
        return dict(found)
    priced = ", ".join(f"{at:g}" for at in sorted({at for _, at in levels})) or "none"
    raise InputError(f"No rate was priced at a coverage of {given:g}. The levels are: {priced}.")


def open_study(place: Path, name: str) -> tuple[StudyResults, str]:
    """The results, and a warning where they are not those of one whole run.

    `place` is a run's folder or its results folder.
    """
    folder = place / "results" if (place / "results").is_dir() else place
    studies = sorted(path.parent.name for path in folder.glob("*/inventory.parquet"))
    if not studies:
        raise InputError(f"{place} holds no results. Name a run's folder, or its `results` folder.")
    if name not in studies:
        raise InputError(f"{folder} has no study {name!r}. {suggestion(name, studies)}")
    tables = sorted((folder / name).glob("*.parquet"))
    settings, warning = None, f"There is no {NAME}, so these tables may not be of one whole run."
    if (folder / NAME).is_file():
        manifest = read_manifest(folder / NAME)
        recorded = {
            folder / path: digest
            for path, digest in manifest.outputs.items()
            if Path(path).parent == Path(name) and path.endswith(".parquet")
        }
        changed = [
            p.name for p, digest in recorded.items() if not p.is_file() or sha256(p) != digest
        ]
        if recorded and not changed:
            tables, settings, warning = list(recorded), manifest.config["studies"][name], ""
        else:
            warning = f"These tables no longer match their {NAME}; `cropcopula verify` says where."
    if lacking := [t for t in NEEDED if folder / name / f"{t}.parquet" not in tables]:
        raise InputError(
            f"{folder / name} lacks {lacking[0]}.parquet. Run the workflow to its end, or ask "
            "for the whole results folder."
        )
    for path in tables:
        register_stored(read_provenance(path).plugins)
    try:
        study = Study.model_validate(settings or _recorded_settings(tables))
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(
            f"The settings stored with {folder / name} cannot be read: "
            f"{'.'.join(map(str, problem['loc']))}: {problem['msg']}. Run the study again."
        ) from None
    if not any(path.stem == "terms" for path in tables):
        drop_idle_price_caps(study)
    return StudyResults(name, study, tables), warning


def _recorded_settings(tables: list[Path]) -> dict[str, Any]:
    """Each table records the settings that its rule used. Those of the rates are laid on last."""
    merged: dict[str, Any] = {}
    for path in sorted(tables, key=lambda path: path.stem == "premiums"):
        settings = read_provenance(path).settings
        _merge(merged, settings)
        if "contracts" in settings and path.stem == "premiums":
            merged["contracts"] = settings["contracts"]
    return merged


def _merge(into: dict[str, Any], more: dict[str, Any]) -> None:
    for key, value in more.items():
        if isinstance(value, dict) and isinstance(into.get(key), dict):
            _merge(into[key], value)
        else:
            into[key] = value
