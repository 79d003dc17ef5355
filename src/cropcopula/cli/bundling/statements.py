"""What the author says of each file, and which files are withheld."""

from collections.abc import Iterable, Iterator
from glob import glob
from pathlib import Path

from cropcopula.cli.bundling.packed_run import RESULTS, PackedRun
from cropcopula.cli.bundling.places import InputPlaces
from cropcopula.core.config.bundle import DataStatement
from cropcopula.core.config.named_files import companions
from cropcopula.core.errors import InputError, suggestion


class DataStatements:
    """From the config's `bundle.inputs` and `--withhold`. Later patterns add to earlier ones."""

    def __init__(self, run: PackedRun, places: InputPlaces, withhold: Iterable[str]) -> None:
        self._run = run
        files = [*places.inputs, *places.plugins, *(RESULTS / n for n in run.results)]
        self._known = {file.resolve() for file in files}
        self._said: dict[Path, DataStatement] = {}
        given = [(f"bundle.inputs.{p}", p, said) for p, said in run.bundle.inputs.items()]
        given += [(f"--withhold {p}", p, DataStatement(withhold=True)) for p in withhold]
        for key, pattern, said in given:
            # A slip of the pen must not publish the file that was meant.
            if not (fitting := self._known.intersection(self._fitting(pattern))):
                cure = suggestion(pattern, [file.name for file in places.inputs])
                raise InputError(f"{key}: this fits no input or result of the run. {cure}")
            for file in fitting:
                update = said.model_dump(exclude_defaults=True)
                self._said[file] = self.of(file).model_copy(update=update)

    def of(self, file: Path) -> DataStatement:
        return self._said.get(file.resolve(), DataStatement())

    @property
    def withheld_results(self) -> list[str]:
        return [name for name in self._run.results if self.of(RESULTS / name).withhold]

    @property
    def packs_results(self) -> bool:
        return len(self.withheld_results) < len(self._run.results)

    def holders_of(self, file: Path) -> list[str]:
        """The packed tables that were read straight from `file`, from the results folder."""
        return [
            name
            for name, table in self._run.tables.items()
            if str(file) in table.inputs and not self.of(RESULTS / name).withhold
        ]

    def _fitting(self, pattern: str) -> Iterator[Path]:
        for start in (self._run.data_dir, Path()):
            for name in [pattern, *glob(pattern, root_dir=start, recursive=True)]:  # noqa: PTH207
                place = start / name
                for file in place.rglob("*") if place.is_dir() else [place, *companions(place)]:
                    yield file.resolve()
