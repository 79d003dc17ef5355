"""`cropcopula init`: a folder to start from, with the example, a study or the user's own files."""

import re
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cropcopula.core.config.inputs import TableFile
from cropcopula.core.config.named_files import study_tables
from cropcopula.core.config.run import parse_config
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError
from cropcopula.core.locations import PROJECT, real_data_studies
from cropcopula.core.words import command_line, counted, listing
from cropcopula.reporting.escaping import one_line
from cropcopula.workflow.config_file import read_config
from cropcopula.workflow.failures import Exit
from cropcopula.workflow.stage_files import stage_tables

if TYPE_CHECKING:
    from cropcopula.cli.drafting.found_series import Question

CONFIG = Path("config.yaml")
RESULTS_GUIDE = Path("results/README.md")
DRAFTED_STUDY = "rates"
MOST_PRINTED = 10


def init(folder: Path, study: str | None, own_files: list[Path] | None = None) -> Exit:
    if own_files:
        return _init_from(folder, own_files)
    _write_project(folder, _study_files(study) if study else _example_files())
    if study:
        (folder / "data").mkdir(exist_ok=True)
        print(f"Wrote {folder / CONFIG}.")
        _print_needed_files(folder)
    else:
        print(f"Wrote {folder / CONFIG}, and simulated data in {folder / 'data/example'}.")
        print(f"For real data, `--study` takes one of: {', '.join(real_data_studies())}.")
    quoted = command_line(folder)
    print(f"Next:\n  cropcopula check {quoted}\n  cropcopula run {quoted}")
    return Exit.OK


def _example_files() -> dict[Path, bytes]:
    paths = [PROJECT / CONFIG, *sorted((PROJECT / "data/example").rglob("*"))]
    return {path.relative_to(PROJECT): path.read_bytes() for path in paths if path.is_file()}


def _study_files(study: str) -> dict[Path, bytes]:
    config = real_data_studies()[study].read_bytes()
    return {CONFIG: re.sub(rb"(?m)^data_dir:.*", b"data_dir: data", config)}


def _tables(study: Study) -> list[TableFile]:
    return [*study_tables(study).values(), *stage_tables(study).values()]


def _print_needed_files(folder: Path) -> None:
    studies = parse_config(read_config(folder / CONFIG)).studies.values()
    tables = [table for study in studies for table in _tables(study)]
    downloaded = {name for table in tables if table.source for name in table.file or ()}
    supplied = {name for table in tables for name in table.file or ()} - downloaded
    for heading, names in (
        (f"Put these files in {folder / 'data'}; no real data comes with cropcopula:", supplied),
        ("The first run downloads these, unless you put them there:", downloaded),
    ):
        if names:
            print("\n  ".join([heading, *sorted(names)]))


def _init_from(folder: Path, paths: list[Path]) -> Exit:
    # The readers take a second to import, and the other ways of starting need none.
    from cropcopula.cli.check import check
    from cropcopula.cli.drafting.draft import description
    from cropcopula.cli.drafting.found_series import WEATHER
    from cropcopula.cli.drafting.own_files import data_names, draft_from
    from cropcopula.cli.drafting.study_draft import config_text

    _require_free([folder / CONFIG])
    files = data_names(paths)
    draft = draft_from(
        files, _ask if sys.stdin.isatty() and sys.stdout.isatty() else lambda _: None
    )
    copies: dict[Path, bytes | Path] = {
        Path("data", name): path
        for name, path in files.items()
        if (folder / "data" / name).resolve() != path.resolve()
    }
    _write_project(folder, copies | {CONFIG: config_text(draft, DRAFTED_STUDY).encode()})
    print(f"Wrote {folder / CONFIG}, for the files in {folder / 'data'}.")
    for name, found in draft.series.items():
        print(f"  {name}: {description(found)}")
    if draft.farms:
        print(one_line(f"  farms: {draft.farms['file']}"))
    for reason in draft.unused:
        print(f"  Not used: {one_line(reason)}")
    if not draft.named("yield", *WEATHER):
        print("  There is no yield or weather among them, so the config has no contract yet.")
    if draft.revenues and not draft.revenue:
        print("  For revenue cover, say in the config which yield goes with which price.")
    quoted = command_line(folder)
    faults = [fault for part in draft.parts for fault in (*part.faults, *part.marks.values())]
    choices = [
        f"`{question.key}` of {question.file}: {listing(map(str, question.choices), 6)}"
        for part in draft.parts
        for question in part.questions
    ]
    for heading, lines in (
        (f"Cure {counted(len(faults), 'fault')}, which it lists under FAULT:", faults),
        (f"Make {counted(len(choices), 'choice')} in it, where it says CHOOSE ONE:", choices),
    ):
        if lines:
            print("\n  ".join([f"\n{heading}", *map(one_line, lines[:MOST_PRINTED])]))
    if not faults and not choices:
        print()
        try:
            check(folder, [])
        except InputError as error:
            print(f"{error}\nThe config lists this at its end.")
            with (folder / CONFIG).open("a", encoding="utf-8") as config:
                problems = str(error).split("\n  ")
                config.writelines(f"# FAULT: {one_line(p)}\n" for p in problems[1:] or problems)
        else:
            print(f"Next:\n  cropcopula run {quoted}")
            return Exit.OK
    print(f"Then:\n  cropcopula check {quoted}\n  cropcopula run {quoted}")
    return Exit.OK


def _ask(question: "Question") -> Any:
    print(one_line(f"Which `{question.key}` of {question.file}?"))
    numbered = {str(number): choice for number, choice in enumerate(question.choices, start=1)}
    for number, choice in numbered.items():
        print(f"  {number}  {one_line(str(choice))}")
    try:
        while (answer := input("Its number, or nothing to choose later: ").strip()) not in numbered:
            if not answer:
                return None
    except EOFError:
        return None
    return numbered[answer]


def _write_project(folder: Path, files: Mapping[Path, bytes | Path]) -> None:
    """Write all of `files` or none. Each is its content, or a file to copy."""
    guide: dict[Path, bytes | Path] = {RESULTS_GUIDE: PROJECT / RESULTS_GUIDE}
    targets = {folder / name: content for name, content in (dict(files) | guide).items()}
    _require_free(list(targets))
    written = []
    try:
        for path, content in targets.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                written.append(path)
                if isinstance(content, bytes):
                    file.write(content)
                else:
                    with content.open("rb") as source:
                        shutil.copyfileobj(source, file)
    except OSError:
        for path in written:
            path.unlink()
        raise


def _require_free(paths: list[Path]) -> None:
    taken = [path for path in paths if path.exists() or path.is_symlink()]
    taken += [parent for path in paths for parent in path.parents if parent.is_file()]
    if taken:
        raise InputError(f"{taken[0]} exists, and `init` never overwrites. Choose a new folder.")
