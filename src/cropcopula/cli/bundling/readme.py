"""The README of the package, with the sections of the Social Science Data Editors' template."""

import csv
import json
import os
import platform
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from cropcopula.analysis.cautions.tables import BLOCKER
from cropcopula.cli.bundling.archive import Archive
from cropcopula.cli.bundling.packed_run import PAPER, RESULTS, PackedRun, paper_target
from cropcopula.cli.bundling.places import InputPlaces, PackedInput
from cropcopula.cli.bundling.software import Software
from cropcopula.cli.bundling.statements import DataStatements
from cropcopula.core.artifacts.files import sha256
from cropcopula.core.artifacts.parquet import read_table
from cropcopula.core.config.bundle import DataStatement
from cropcopula.core.words import counted, listing
from cropcopula.reporting.escaping import markdown_text, one_line
from cropcopula.reporting.figures.index import read_index
from cropcopula.workflow.terminal.progress_line import duration

TEMPLATE = Path(__file__).with_name("README.md.jinja")
RULES = {
    "report.html": "write_report",
    "tables": "export_tables",
    "rates.xlsx": "export_tables",
    "figures": "draw_figures",
    "statements": "write_statements",
    "design.yaml": "design_cover",
    PAPER: "write_paper",
}
"""The rule behind each result that is no table. A table records its own."""
BOOK_RULE = "export_book"
_CPU_TIME = re.compile(r"done, in ([\d.]+) seconds of CPU time")


@dataclass(frozen=True)
class ListedInput:
    place: str
    said: DataStatement
    origin: str
    """Empty where nothing tells it."""
    keys: list[str]
    size: int
    digest: str
    holders: list[str]


@dataclass(frozen=True)
class ListedExhibit:
    file: str
    title: str
    rule: str
    tables: list[str]


def listed_inputs(
    run: PackedRun, places: InputPlaces, statements: DataStatements, archive: Archive
) -> list[ListedInput]:
    """Call it once the inputs are in `archive`."""
    return [
        ListedInput(
            packed.place,
            statements.of(path),
            _origin(packed, statements.of(path), run),
            list(dict.fromkeys(packed.keys)),
            path.stat().st_size,
            archive.digests.get(packed.place) or sha256(path),
            statements.holders_of(path),
        )
        for path, packed in sorted(places.inputs.items(), key=lambda item: item[1].place)
    ]


def readme(
    run: PackedRun, inputs: list[ListedInput], software: Software, archive: Archive, **facts: object
) -> str:
    """`archive` has every other file by now. The template names the other `facts`."""
    environment = Environment(undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {
        "text": markdown_text,
        "code": _code,
        "counted": counted,
        "listing": lambda items: listing(items, most=12),
        "size": _size,
        "duration": duration,
    }
    settings = run.settings
    return environment.from_string(TEMPLATE.read_text("utf-8") + "\n").render(
        settings=settings,
        simulated=run.manifest.simulated,
        blockers={study: _blockers(study) for study in settings["studies"]},
        inputs=inputs,
        withheld=[each for each in inputs if each.said.withhold],
        papers={study: _paper_exhibits(study) for study in run.papers},
        targets=list(map(paper_target, run.papers)),
        digests=archive.digests,
        size=sum(archive.sizes.values()),
        software=software,
        packages=run.manifest.packages,
        machine=f"{platform.system()} on {platform.machine()}, with {os.cpu_count()} cores",
        seconds=_cpu_seconds(run),
        exhibits={name: list(_exhibits(run, name)) for name in _folders(run)},
        rules=_tables_by_rule(run),
        **facts,
    )


def _folders(run: PackedRun) -> list[str]:
    return [*run.settings["studies"], *run.settings["books"]]


def _origin(packed: PackedInput, said: DataStatement, run: PackedRun) -> str:
    parts = [f"{said.citation.rstrip('. ')}."] if said.citation else []
    readers = [table for table in run.tables.values() if str(packed.path) in table.inputs]
    if readers and all(table.simulated for table in readers):
        parts.append("Part of a simulated study.")
    if packed.is_result:
        parts.append("The terms of an earlier run of cropcopula.")
    if packed.source:
        day = _day_of_download(packed.path)
        parts.append(f"{f'Downloaded on {day}' if day else 'Download'}: {packed.source.describe()}")
    return " ".join(parts)


def _day_of_download(path: Path) -> str:
    """From the receipt of the download that gave the file as it now is; empty without one."""
    for file in sorted(path.with_name(f"{path.name}.download").glob("*/receipt.json")):
        with suppress(ValueError, KeyError):
            receipt = json.loads(file.read_bytes())
            if receipt["sha256"] == sha256(path):
                return max(reply["date"] for reply in receipt["replies"])[:10]
    return ""


def _blockers(study: str) -> list[str]:
    cautions = read_table(RESULTS / study / "cautions.parquet")
    return list(cautions.loc[cautions["severity"] == BLOCKER, "check"].unique())


def _exhibits(run: PackedRun, folder: str) -> Iterator[ListedExhibit]:
    """What a study or a book has beside its Parquet tables."""
    names = (Path(name) for name in run.manifest.outputs if name.startswith(f"{folder}/"))
    for part in dict.fromkeys(name.parts[1] for name in names if name.suffix != ".parquet"):
        if part == "figures":
            for figure in read_index(RESULTS / folder / part):
                file = f"{part}/{figure.name}.png"
                yield ListedExhibit(file, figure.title, RULES[part], figure.tables)
        else:
            rule = BOOK_RULE if folder in run.settings["books"] else RULES.get(part, "")
            yield ListedExhibit(part, "", rule, [])


def _paper_exhibits(study: str) -> list[dict[str, str]]:
    with (RESULTS / study / PAPER / "exhibits.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _tables_by_rule(run: PackedRun) -> dict[str, list[str]]:
    tables = defaultdict(set)
    for name, made in run.tables.items():
        tables[made.rule].add(Path(name).name.partition(".")[0])
    return {rule: sorted(names) for rule, names in sorted(tables.items())}


def _cpu_seconds(run: PackedRun) -> dict[str, float]:
    """By rule, the most first, from the log that each job left when it last ran."""
    seconds: dict[str, float] = defaultdict(float)
    for folder in ("", *_folders(run)):
        rules = {table.rule for table in run.tables.values() if table.study == folder}
        for rule in sorted(rules | {*RULES.values(), BOOK_RULE}):
            logs = list(Path("logs", folder).glob(f"{rule}.*log"))
            # Logs of another number of shards are left from an earlier run.
            latest = max(logs, key=lambda log: log.stat().st_mtime_ns, default=Path())
            for log in sorted(logs):
                if log.name.partition("-of-")[2] == latest.name.partition("-of-")[2]:
                    found = _CPU_TIME.findall(log.read_text("utf-8", errors="replace"))
                    seconds[rule] += sum(map(float, found))
    return dict(sorted(seconds.items(), key=lambda item: -item[1]))


def _code(text: str) -> str:
    """A name in backticks, in a cell of a table or in a sentence."""
    if set(text) & set("`|"):
        return markdown_text(text)
    return f"`{one_line(text)}`"


def _size(size: int) -> str:
    return f"{size / 1e6:,.1f} MB" if size >= 1e6 else counted(size, "byte")
