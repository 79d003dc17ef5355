"""The artifact reference, and the map of tables in the results folder's README."""

import re

from cropcopula.analysis.books.tables import TABLES as BOOK_TABLES
from cropcopula.cli.reference.markdown import GENERATED, link, page, table
from cropcopula.core.artifacts.definition import SIMULATED, Table
from cropcopula.core.artifacts.provenance import FORMAT_VERSION
from cropcopula.workflow.catalog import TABLES_BY_STAGE

END = "<!-- End of the generated text. -->"
INTRODUCTION = f"""\
Each table is `results/STUDY/NAME.parquet`, and can be asked for as a Snakemake target. A study has
the tables of the stages that its config switches on. Those of the stage `books` are in
`results/BOOK`. The writers enforce the definitions below.
Rates are fractions. Every table ends with the flag `{SIMULATED.name}`. {SIMULATED.meaning}."""
PROVENANCE = f"""\
## Provenance

`cropcopula show FILE` prints the JSON record that each file holds under the Parquet metadata key
`cropcopula`: `table`, `meaning`, `columns` (each with its unit and meaning) and `provenance`.

| Key of `provenance` | Meaning |
|---|---|
| `rule`, `study` | The rule that computed the rows, and for which study |
| `seed` | The seed of the run |
| `settings` | The study's keys that the rule uses, with defaults filled in |
| `inputs` | SHA-256 of each file that it read; for joined shards, that any shard read |
| `code` | Digest of the script and of the library packages that it imports |
| `simulated` | Whether any input is simulated |
| `packages` | Versions of Python and of the numerical packages |
| `plugins` | Each [plug-in](plugins.md) that its settings name, with its source and digest |
| `format_version` | {FORMAT_VERSION}. A file of a later format is refused |

## Manifest

`results/manifest.json` is the last file of a whole run, and `cropcopula verify` checks a folder
against it. The run fails instead of writing it if a table's recorded inputs, settings, plug-ins or
seed are not the present ones.

| Key | Meaning |
|---|---|
| `config` | The settings in force, with defaults and `--config` overrides |
| `simulated` | The studies whose data is simulated |
| `packages`, `plugins`, `format_version` | As above |
| `inputs` | SHA-256 of each config, plug-in file and raw file, by its path from the run's folder |
| `outputs` | SHA-256 of each result, by its path from `results/` |"""


def artifact_reference() -> str:
    stages = _stages()
    contents = [[stage, ", ".join(link(t.name) for t in tables)] for stage, tables in stages]
    blocks = [INTRODUCTION, table(["Stage", "Tables"], contents), PROVENANCE]
    for stage, tables in stages:
        blocks += [f"## Stage: {stage}", *map(_section, tables)]
    return page("Artifact reference", blocks)


def results_guide(text: str) -> str:
    """`text` with the list of tables between its two markers brought up to date."""
    rows = [[stage, f"`{t.name}`", t.meaning] for stage, tables in _stages() for t in tables]
    listing = table(["Stage", "Table", "What it holds"], rows)
    marked = re.compile(f"{re.escape(GENERATED)}.*{re.escape(END)}", re.DOTALL)
    return marked.sub(lambda _: f"{GENERATED}\n\n{listing}\n\n{END}", text)


def _stages() -> list[tuple[str, tuple[Table, ...]]]:
    stages = TABLES_BY_STAGE | {"books": BOOK_TABLES}
    return [(stage.replace("_", " "), tables) for stage, tables in stages.items()]


def _section(definition: Table) -> str:
    rows = [[f"`{c.name}`", c.kind, c.unit, c.meaning] for c in definition.columns]
    columns = table(["Column", "Type", "Unit", "Meaning"], rows)
    return f"### {definition.name}\n\n{definition.meaning}\n\n{columns}"
