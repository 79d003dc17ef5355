"""The report's figures that a paper shows, drawn again for one column and without their footers."""

from collections.abc import Iterator
from copy import copy
from itertools import islice
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter
from matplotlib.transforms import Bbox

from cropcopula.reporting.escaping import file_stem
from cropcopula.reporting.figures.captions import CAPTIONS
from cropcopula.reporting.figures.dependence import pairs_of_regions
from cropcopula.reporting.figures.drawing import Drawing, Material
from cropcopula.reporting.figures.layout import lay_out
from cropcopula.reporting.figures.study_figures import (
    BLOCKED_STAMP,
    SIMULATED_STAMP,
    Drawer,
    tasks_of,
)
from cropcopula.reporting.figures.style import COLUMN_WIDTH, FOOTER_HEIGHT, RED, styled
from cropcopula.reporting.figures.typeface import WHOLE
from cropcopula.reporting.paper.sheets import are_many, blocker_notice
from cropcopula.reporting.results import SIMULATED_NOTICE
from cropcopula.reporting.typeset.characters import romanised
from cropcopula.reporting.typeset.document import TypesetFigure, label_of

DOTS_PER_INCH = 300
STAMP_HEIGHT = 0.14


class FigureFolder:
    """Draws figures into a folder, each under a name of its own."""

    def __init__(self, material: Material, folder: Path) -> None:
        results = material.results
        self._material, self._folder = copy(material), folder
        self._material.is_small = not are_many(results["inventory"])
        if self._material.is_small:
            # A map of a few regions adds nothing to their table.
            self._material.outlines = {}
        # A figure of each region would swamp the paper: it has those named, or else the first.
        self._are_named = bool(results.study.figures.regions)
        if not self._are_named:
            restated = results["detrended"]["region"].dropna()
            self._material.regions = restated.head(1).tolist() if self._material.is_small else []
        self._names: set[str] = set()

    def draw(self, *drawers: Drawer) -> Iterator[TypesetFigure]:
        tasks = list(tasks_of(self._material))
        for task in (task for drawer in drawers for task in tasks if task.draw is drawer):
            # A region may be in many pairs.
            most = 1 if task.draw is pairs_of_regions and not self._are_named else None
            with styled(COLUMN_WIDTH):
                figures = list(map(self._saved, islice(task.draw(task.material), most)))
            yield from figures

    def _saved(self, drawing: Drawing) -> TypesetFigure:
        results, figure = self._material.results, drawing.figure
        name = file_stem(f"{drawing.kind} {drawing.subject}", self._names)
        self._names.add(name)
        _transliterate(figure)
        lay_out(figure)
        for legend in figure.legends:
            # Or it would follow the edge that is moved below.
            legend.set_bbox_to_anchor((0, 0, 1, 1), figure.transFigure)
        blocked = blocker_notice(results.blockers)
        width, height = figure.get_size_inches()
        # The file may be passed on without its caption.
        if stamps := [BLOCKED_STAMP] * bool(blocked) + [SIMULATED_STAMP] * results.simulated:
            place = (0.99, 1 + 0.03 / height)
            figure.text(*place, " · ".join(stamps), c=RED, size=6.5, weight="bold", ha="right")
        shown = Bbox.from_extents(0, FOOTER_HEIGHT, width, height + STAMP_HEIGHT * bool(stamps))
        for kind, undated in (("pdf", {"CreationDate": None}), ("png", None)):
            path = self._folder / f"{name}.{kind}"
            figure.savefig(path, dpi=DOTS_PER_INCH, bbox_inches=shown, metadata=undated)
        caption = CAPTIONS[drawing.kind]
        return TypesetFigure(
            name,
            label_of("fig", results.name, name),
            f"{drawing.title}. {caption.text}",
            list(filter(None, [SIMULATED_NOTICE * results.simulated, blocked])),
            caption.sources,
            width,
        )


def _transliterate(figure: Figure) -> None:
    """A letter that the typeface lacks would be drawn as an empty box."""
    font = get_font(findfont(WHOLE))

    def has(character: str) -> bool:
        return character.isspace() or bool(font.get_char_index(ord(character)))

    for text in figure.findobj(Text):
        text.set_text(romanised(text.get_text(), has))
    for panel in figure.axes:
        if isinstance(rows := panel.yaxis.get_major_formatter(), FixedFormatter):
            rows.seq = [romanised(name, has) for name in rows.seq]
