"""Drawing the figures of a study, or a shard of them, and saving each as PNG and PDF."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from cropcopula.core.shards import Shard
from cropcopula.reporting.figures import (
    dependence,
    design,
    distance,
    forecasts,
    maps,
    margins,
    outcomes,
    portfolio,
    ranking,
    rates,
    replication,
    season,
    series,
    uncertainty,
)
from cropcopula.reporting.figures.drawing import Drawing, Material, WatchedResults
from cropcopula.reporting.figures.index import (
    FigureRecord,
    copy_figure,
    files_digest,
    intact_records,
    write_index,
)
from cropcopula.reporting.figures.layout import lay_out
from cropcopula.reporting.figures.style import GREY, RED, Look, short, styled
from cropcopula.reporting.folders import written_whole_folder
from cropcopula.reporting.results import StudyResults

Drawer = Callable[[Material], Iterator[Drawing]]
# Each way to draw, after the table without which it has nothing to show.
DRAWERS: tuple[tuple[str, Drawer], ...] = (
    ("premiums", maps.rate_maps),
    ("season_paths", season.seasons_so_far),
    ("observations", series.data_coverage),
    ("detrended", series.series_over_regions),
    ("detrended", series.series_of_regions),
    ("diagnostics", series.diagnostics),
    ("margins", margins.margins_over_regions),
    ("margins", margins.margins_of_regions),
    ("copulas", dependence.pairs_over_regions),
    ("copulas", dependence.pairs_of_regions),
    ("copulas", maps.copula_maps),
    ("rank_shares", ranking.rank_shares),
    ("gof", ranking.goodness_of_fit),
    ("distance_bands", distance.dependence_by_distance),
    ("premiums", rates.rates_by_model),
    ("forecast_history", forecasts.fans),
    ("recommendation", uncertainty.recommended_parts),
    ("intervals", uncertainty.rate_intervals),
    ("sensitivity", uncertainty.sensitivity),
    ("backtest", outcomes.backtest),
    ("forecast_scores", forecasts.calibration),
    ("basis_risk", outcomes.basis_risk),
    ("households", outcomes.households),
    ("portfolio_exceedance", portfolio.exceedance),
    ("portfolio_history", portfolio.book_history),
    ("portfolio_tail_shares", portfolio.tail_shares),
    ("design_payouts", design.designed_cover),
    ("replication", replication.verdicts),
    ("rate_readings", replication.rate_readings),
    ("criterion_ranks", replication.criterion_winners),
    ("tail_estimates", replication.tail_estimates),
    ("confusion", replication.confusion),
)
# What is drawn from these tables is drawn, and kept, contract by contract.
BY_CONTRACT = ("premiums", "recommendation", "intervals", "sensitivity", "backtest")
SIMULATED_STAMP, BLOCKED_STAMP = "SIMULATED DATA", "BLOCKED: SEE THE CAUTIONS"


@dataclass(frozen=True)
class Task:
    """One way to draw, for one contract where it goes by contract. It may give many figures."""

    name: str
    """The same from run to run."""
    draw: Drawer
    material: Material

    @property
    def panels(self) -> int:
        """About how many it draws, as a measure of its cost."""
        regions = len(self.material.regions)
        series_count = self.material.results["inventory"]["series"].nunique()
        of_regions: dict[Drawer, int] = {
            series.series_of_regions: regions * series_count,
            margins.margins_of_regions: 2 * regions * series_count,
            dependence.pairs_of_regions: 3 * regions,
        }
        return of_regions.get(self.draw, 2)


def tasks_of(material: Material) -> Iterator[Task]:
    """Those that apply to the study, in the report's order, each with material of its own."""
    results = material.results
    for table, draw in DRAWERS:
        if table in results:
            for contract in results[table]["contract"].unique() if table in BY_CONTRACT else [None]:
                name = f"{table} {draw.__name__} {contract or ''}".strip()
                yield Task(name, draw, material.seen_through(WatchedResults(results, contract)))


def draw_shard(
    material: Material, shard: Shard, folder: Path, earlier: Path, settings: str
) -> None:
    """Fills `folder` for `collect_shards`, with files that are numbered in the report's order.

    Figures in the folder `earlier` are copied, if their rows and `settings` are as they were.
    """
    formats: list[str] = sorted({"png", *material.results.study.figures.formats}, reverse=True)
    simulated = material.results.simulated
    settings += f"{formats} {simulated} {matplotlib.__version__} {material.map_digest}"
    earlier_records: dict[str, list[FigureRecord]] = defaultdict(list)
    for record in intact_records(earlier):
        earlier_records[record.task].append(record)
    records = []
    with written_whole_folder(folder) as partial, styled():
        for position, task in _dealt(list(tasks_of(material)), shard):
            watched, kept = task.material.results, earlier_records[task.name]
            assert isinstance(watched, WatchedResults)
            stems = (partial / f"{position:06}-{number:06}" for number in count())
            if kept and kept[0].drawn_from == watched.digest(kept[0].tables, settings):
                records += [copy_figure(record, earlier, next(stems)) for record in kept]
            elif made := [_saved(d, next(stems), formats) for d in finished_drawings(task)]:
                tables = sorted(watched.asked_for)
                digest = watched.digest(tables, settings)
                records += [
                    replace(r, task=task.name, tables=tables, drawn_from=digest) for r in made
                ]
        write_index(partial, records)


def _dealt(tasks: list[Task], shard: Shard) -> Iterator[tuple[int, Task]]:
    """The shard's tasks with their positions. From the largest down, each goes to the shard
    that has least so far."""
    loads = [0] * shard.count
    for position, task in sorted(enumerate(tasks), key=lambda placed: -placed[1].panels):
        lightest = loads.index(min(loads))
        loads[lightest] += task.panels
        if lightest + 1 == shard.number:
            yield position, task


def _saved(drawing: Drawing, stem: Path, formats: list[str]) -> FigureRecord:
    pixels = save(drawing.figure, stem, formats)
    about = (drawing.kind, drawing.title, list(drawing.regions), pixels, drawing.subject)
    return FigureRecord(stem.name, *about, files=files_digest(stem, formats), formats=formats)


def finished_drawings(task: Task) -> Iterator[Drawing]:
    """Laid out, and signed with its title and any warning that applies."""
    results = task.material.results
    stamps = _stamps(results)
    for drawing in task.draw(task.material):
        lay_out(drawing.figure)
        foot = 0.04 / drawing.figure.get_figheight()
        signature = short(f"{results.title}: {drawing.title}", 118 - len(stamps) * 4 // 3)
        drawing.figure.text(0.006, foot, signature, c=GREY, fontsize=6.5)
        if stamps:
            stamp: Look = {"c": RED, "fontsize": 6.5, "weight": "bold", "ha": "right"}
            drawing.figure.text(0.994, foot, stamps, **stamp)
        yield drawing


def _stamps(results: StudyResults) -> str:
    is_blocked = isinstance(results, WatchedResults) and results.is_blocked
    return " · ".join([BLOCKED_STAMP] * is_blocked + [SIMULATED_STAMP] * results.simulated)


def save(figure: Figure, stem: Path, formats: list[str]) -> list[int]:
    """Writes the PNG, and the PDF if `formats` has it. Gives the PNG's width and height."""
    canvas = (
        figure.canvas if isinstance(figure.canvas, FigureCanvasAgg) else FigureCanvasAgg(figure)
    )
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba()))
    # A palette makes the file a third of the size, which is what lets the report hold it.
    reduced = picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    # The octree averages the paper with the shades next to it.
    palette = np.reshape(reduced.getpalette() or [], (-1, 3))
    palette[palette.min(axis=1) >= 253] = 255
    reduced.putpalette(palette.ravel().tolist())
    reduced.save(stem.with_suffix(".png"), dpi=(figure.dpi, figure.dpi), compress_level=4)
    if "pdf" in formats:
        # Without a date, the same figure gives the same bytes.
        figure.savefig(stem.with_suffix(".pdf"), metadata={"CreationDate": None})
    return list(picture.size)
