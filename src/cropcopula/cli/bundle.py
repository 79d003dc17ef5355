"""`cropcopula bundle`: one zip from which someone else can make a run's results again."""

import sys
import zipfile
from contextlib import chdir
from dataclasses import replace
from graphlib import TopologicalSorter
from pathlib import Path

import yaml

from cropcopula.cli.bundling.archive import Archive
from cropcopula.cli.bundling.packed_run import RESULTS, PackedRun
from cropcopula.cli.bundling.places import InputPlaces
from cropcopula.cli.bundling.privacy import Guard, Keys
from cropcopula.cli.bundling.readme import ListedInput, listed_inputs, readme
from cropcopula.cli.bundling.rewriting import Rewriter
from cropcopula.cli.bundling.software import Software
from cropcopula.cli.bundling.statements import DataStatements
from cropcopula.core.artifacts.files import sha256, written_whole
from cropcopula.core.config.bundle import Bundle
from cropcopula.core.errors import InputError
from cropcopula.core.locations import PROJECT
from cropcopula.core.words import command_line, counted, listing
from cropcopula.reporting.manifest.listing import leftover_notice
from cropcopula.workflow.failures import Exit
from cropcopula.workflow.plan import MANIFEST

CONFIG = "config.yaml"


def bundle(folder: Path, out: Path, withhold: list[str], allow_paths: bool) -> Exit:
    if out.suffix.lower() != ".zip" or out.is_dir():
        raise InputError(f"{out} should be the name of a file that ends in .zip.")
    if not (folder / MANIFEST).is_file():
        raise InputError(
            f"{folder} has no {MANIFEST}, which a whole run ends with. Name the folder that has "
            f"{CONFIG}, after `cropcopula run`."
        )
    target, typed = out.absolute(), folder.absolute()
    with chdir(folder):
        run = PackedRun()
        if faults := run.staleness():
            cure = f"Run `{command_line('cropcopula', 'run', folder)}` again, as you did before."
            lines = [f"Error: the results are not those of today's files. {cure}", *faults]
            print(*lines, sep="\n  ", file=sys.stderr)
            return Exit.MISMATCH
        package = _Package(run, withhold, None if allow_paths else typed)
        with written_whole(target) as partial, zipfile.ZipFile(partial, "w") as file:
            inputs = package.write(Archive(file))
            count = len(file.namelist())
        print(f"Wrote {out}: {counted(count, 'file')}, {target.stat().st_size / 1e6:,.1f} MB.")
        print(*package.notices(inputs), sep="\n")
    return Exit.OK


class _Package:
    """Made in the run's folder. `typed` is that folder as it was named; None allows any path."""

    def __init__(self, run: PackedRun, withhold: list[str], typed: Path | None) -> None:
        self.run, self.places, self.keys = run, InputPlaces(run), Keys(run.manifest.config)
        self.statements = DataStatements(run, self.places, withhold)
        self.renamed = self.places.renamed | self.keys.addresses
        own = [Path.cwd(), Path.home(), PROJECT, run.data_dir]
        own += [*self.places.outside_folders, *(Path(name).parent for name in run.manifest.inputs)]
        self.guard = Guard(self.keys.values, [typed, *own] if typed else [])
        self.rewriter = Rewriter(self.renamed, self.places.place_of, self.guard)

    def write(self, archive: Archive) -> list[ListedInput]:
        software = Software(self.run.plugins, list(self.places.plugins), self.guard)
        inputs = {CONFIG: self._add_config(archive)} | self._add_inputs(archive)
        outputs = self._add_results(archive)
        settings = self._portable(self.run.settings) | {"bundle": Bundle().model_dump()}
        manifest = replace(self.run.manifest, config=settings, inputs=inputs, outputs=outputs)
        archive.add(MANIFEST, self.rewriter.text(manifest.text().encode(), MANIFEST))
        archive.add(f"{RESULTS}/README.md", PROJECT / RESULTS / "README.md")
        for name, wheel in software.wheels.items():
            archive.add(name, wheel)
        archive.add("requirements.txt", software.requirements.encode())
        listed = listed_inputs(self.run, self.places, self.statements, archive)
        facts = {
            "plugins": list(self.places.plugins.values()),
            "is_rewritten": bool(self.renamed),
            "withheld_results": self.statements.withheld_results,
            "packs_results": self.statements.packs_results,
        }
        page = readme(self.run, listed, software, archive, **facts)
        archive.add("README.md", self.rewriter.text(page.encode(), "bundle.inputs of the config"))
        return listed

    def _portable(self, settings: dict) -> dict:
        """The statements about the data are in the README, and may name its old places."""
        own = settings | {"data_dir": self.places.data_dir.as_posix()}
        return self.rewriter.settings({k: v for k, v in own.items() if k != "bundle"}, CONFIG)

    def _add_config(self, archive: Archive) -> str:
        settings = self._portable(self.run.written_settings)
        text = yaml.safe_dump(
            settings, sort_keys=False, allow_unicode=True, default_flow_style=None
        )
        archive.add(CONFIG, text.encode())
        return archive.digests[CONFIG]

    def _add_inputs(self, archive: Archive) -> dict[str, str]:
        """The digest of each by its place, whether it is packed or withheld."""
        digests = {}
        files = {path: packed.place for path, packed in self.places.inputs.items()}
        for path, place in sorted((files | self.places.plugins).items(), key=lambda item: item[1]):
            if self.statements.of(path).withhold:
                digests[place] = sha256(path)
                continue
            if path in files and self.places.inputs[path].is_result:
                archive.add(place, self.rewriter.file(path))
            else:
                self.guard.check_file(path)
                archive.add(place, path)
            digests[place] = archive.digests[place]
        return digests

    def _add_results(self, archive: Archive) -> dict[str, str]:
        """The same for results. A table follows those that it was made from."""
        outputs = [RESULTS / name for name in self.run.results]
        made_from = {
            RESULTS / name: [path for path in map(Path, table.inputs) if path in outputs]
            for name, table in self.run.tables.items()
        }
        for path in dict.fromkeys([*TopologicalSorter(made_from).static_order(), *outputs]):
            if not self.statements.of(path).withhold:
                archive.add(path.as_posix(), self.rewriter.file(path))
        listed = self.run.manifest.outputs.items()
        return {name: archive.digests.get(f"{RESULTS}/{name}", digest) for name, digest in listed}

    def notices(self, inputs: list[ListedInput]) -> list[str]:
        lines = []
        if moved := [
            each for each in self.places.inputs.values() if str(each.path) in self.renamed
        ]:
            lines.append(f"Moved into the package: {listing(each.place for each in moved)}.")
        lines += [f"Took the keys out of {new}" for new in self.keys.addresses.values()]
        if withheld := [each for each in inputs if each.said.withhold]:
            lines.append(f"Withheld: {listing(each.place for each in withheld)}.")
            if self.statements.packs_results:
                holders = [name for each in withheld for name in each.holders]
                lines.append(
                    "  Their values are still in the package: in the tables that were read from "
                    f"them ({listing(holders, 8) or 'none is packed'}), in those that follow, and "
                    "in the workbook, figures, paper and report. "
                    "`--withhold results` leaves those out too."
                )
        if left_out := self.statements.withheld_results:
            lines.append(f"Withheld from the results: {listing(left_out)}.")
        if notice := leftover_notice(self.run.manifest, RESULTS):
            lines.append(f"Left out. {notice}")
        if unstated := [each.place for each in inputs if not each.origin]:
            lines.append(
                f"No source is stated for {listing(unstated)}. Give each a `citation` under "
                "`bundle.inputs` in the config."
            )
        return [*lines, "Read its README.md, and tick the statement about rights."]
