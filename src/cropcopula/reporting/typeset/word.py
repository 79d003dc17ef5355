"""A manuscript as a Word file, with real tables, and captions and references that Word numbers."""

import io
import math
import re
import zipfile
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from docx import Document
from docx.enum.table import WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH as ALIGN
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Inches, Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph
from docx.text.run import Run

from cropcopula.reporting.typeset.bibliography import citation_text
from cropcopula.reporting.typeset.characters import in_line
from cropcopula.reporting.typeset.document import (
    Exhibit,
    Manuscript,
    TypesetFigure,
    TypesetTable,
)
from cropcopula.reporting.typeset.measure import (
    BETWEEN_COLUMNS,
    BETWEEN_GROUPS,
    CAPTION_SIZE,
    NARROWEST_WRAPPED,
    NOTES_SIZE,
    PAGE_WIDTH,
    SizedColumn,
    arranged,
    starts_group,
)
from cropcopula.reporting.typeset.prose import Citation, CrossReference, Maths, Prose, prose

TYPEFACE = "Times New Roman"
STYLE_SIZES = {"Normal": 11, "Title": 17, "Heading 1": 13, "Caption": CAPTION_SIZE}
SPARE = 1.2
"""Without Times, a viewer sets a wider typeface, and would break a number that has no room."""
PADDING = 0.25
"""In ems, on either side of a cell's text."""
CREATED = datetime(2000, 1, 1)
"""In place of the clock, so that the same results give the same bytes."""


def write_word(manuscript: Manuscript, figures: Path, path: Path) -> None:
    """`figures` is the folder that has each figure's PNG."""
    writer = _Writer(manuscript)
    writer.text()
    writer.references()
    for at, table in enumerate(manuscript.tables):
        writer.table(table, on_new_page=not at)
    for at, figure in enumerate(manuscript.figures):
        writer.figure(figure, figures / f"{figure.name}.png", on_new_page=not at)
    saved = io.BytesIO()
    writer.document.save(saved)
    with zipfile.ZipFile(saved) as dated, zipfile.ZipFile(path, "w") as undated:
        for name in dated.namelist():
            undated.writestr(zipfile.ZipInfo(name), dated.read(name), zipfile.ZIP_DEFLATED)


class _Writer:
    def __init__(self, manuscript: Manuscript) -> None:
        self.manuscript = manuscript
        self.works = {work.key: work for work in manuscript.works}
        self.bookmarks = {each.label: at for at, each in enumerate(manuscript.exhibits, 1)}
        self.document = document = Document()
        page = document.sections[0]
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Inches(1)
        for name, size in STYLE_SIZES.items():
            style = document.styles[name]
            # The template's theme fonts and ruled title would win over the typeface.
            for element in style.element.xpath(".//w:rFonts | .//w:pBdr"):
                element.getparent().remove(element)
            style.font.name, style.font.size = TYPEFACE, Pt(size)
            style.font.color.rgb = RGBColor(0, 0, 0)
            style.paragraph_format.line_spacing, style.paragraph_format.space_after = 1, Pt(6)
        document.styles["Caption"].font.bold = False
        about = document.core_properties
        about.title, about.author, about.comments = _allowed(manuscript.title)[:255], "", ""
        about.created = about.modified = CREATED

    def text(self) -> None:
        self.write(self.document.add_paragraph(style="Title"), (self.manuscript.title,))
        for warning in self.manuscript.warnings:
            self.write(self.document.add_paragraph(), (warning,), bold=True)
        equations = 0
        for number, topic in enumerate(self.manuscript.topics, 1):
            self.document.add_heading(f"{number}  {topic.title}")
            for block in topic.paragraphs:
                paragraph = self.document.add_paragraph()
                if isinstance(block, Maths):
                    equations += 1
                    stops = paragraph.paragraph_format.tab_stops
                    stops.add_tab_stop(Pt(PAGE_WIDTH / 2), WD_TAB_ALIGNMENT.CENTER)
                    stops.add_tab_stop(Pt(PAGE_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
                    paragraph.add_run("\t")
                    self.write(paragraph, (block,))
                    paragraph.add_run(f"\t({equations})")
                else:
                    self.write(paragraph, block)

    def references(self) -> None:
        self.document.add_heading("References")
        for work in self.manuscript.works:
            paragraph = self.document.add_paragraph()
            look = paragraph.paragraph_format
            look.left_indent, look.first_line_indent = Pt(18), Pt(-18)
            before, in_italics, after = work.reference
            paragraph.add_run(before)
            paragraph.add_run(in_italics).italic = True
            paragraph.add_run(after)

    def table(self, table: TypesetTable, on_new_page: bool) -> None:
        look = self.caption("Table", table).paragraph_format
        look.keep_with_next, look.page_break_before, look.space_before = True, on_new_page, Pt(14)
        for warning in table.warnings:
            self.note((warning,), bold=True).paragraph_format.keep_with_next = True
        arrangement = arranged(table)
        for at, panel in enumerate(arrangement.panels):
            if at:
                # Word joins two tables that nothing separates.
                self.note(()).paragraph_format.keep_with_next = True
            self.panel(panel, arrangement.repeats, arrangement.size)
        self.note(prose("Notes. {}", table.all_notes))

    def panel(self, panel: Sequence[SizedColumn], repeats: Sequence[int], size: float) -> None:
        grid = self.document.add_table(1 + len(repeats), len(panel))
        grid.alignment, grid.autofit = WD_TABLE_ALIGNMENT.CENTER, False
        ems = [s.ems + (SPARE - 1) * min(s.ems, NARROWEST_WRAPPED) + 2 * PADDING for s in panel]
        size = min(size, math.floor(2 * PAGE_WIDTH / sum(ems)) / 2)
        room = min(BETWEEN_COLUMNS / 2, (PAGE_WIDTH / size - sum(ems)) / len(ems))
        widths = [Pt((each + room) * size) for each in ems]
        for column, width in zip(grid.columns, widths, strict=True):
            column.width = width
        gaps = [False, *starts_group(repeats)]
        margin = {"w": str(round(20 * PADDING * size)), "type": "dxa"}
        for at, row in enumerate(grid.rows):
            rules = ["top"] * (at == 0) + ["bottom"] * (at in (0, len(repeats)))
            for place, (cell, sized) in enumerate(zip(row.cells, panel, strict=True)):
                cell.width = widths[place]
                paragraph = cell.paragraphs[0]
                look = paragraph.paragraph_format
                look.alignment = ALIGN.RIGHT if sized.column.is_number else ALIGN.LEFT
                look.space_before, look.space_after = Pt(BETWEEN_GROUPS * size * gaps[at]), Pt(0)
                look.keep_with_next, look.line_spacing = True, Pt(size + 2.5)
                if at == 0:
                    self.write(paragraph, sized.column.heading, size)
                elif place >= repeats[at - 1]:
                    text = sized.column.cells[at - 1]
                    # A number has its interval on a second line.
                    run = paragraph.add_run(text if sized.column.is_number else _allowed(text))
                    run.font.size = Pt(size)
                settings = _xml_of(paragraph).getparent().get_or_add_tcPr()
                lines = (_element(side, val="single", sz="6") for side in rules)
                settings.append(_element("tcBorders", *lines))
                settings.append(
                    _element("tcMar", _element("left", **margin), _element("right", **margin))
                )
                if at == 0:
                    settings.append(_element("vAlign", val="bottom"))

    def figure(self, figure: TypesetFigure, picture: Path, on_new_page: bool) -> None:
        paragraph = self.document.add_paragraph()
        paragraph.add_run().add_picture(str(picture), Inches(figure.width))
        look = paragraph.paragraph_format
        look.alignment, look.keep_with_next, look.space_before = ALIGN.CENTER, True, Pt(14)
        look.page_break_before = on_new_page
        self.caption("Figure", figure, figure.warnings)

    def caption(self, kind: str, exhibit: Exhibit, warnings: Sequence[str] = ()) -> Paragraph:
        paragraph = self.document.add_paragraph(f"{kind} ", style="Caption")
        paragraph.paragraph_format.keep_together = True
        mark = str(self.bookmarks[exhibit.label])
        xml = _xml_of(paragraph)
        xml.append(_element("bookmarkStart", id=mark, name=f"_Ref{mark}"))
        _field(paragraph, rf"SEQ {kind} \* ARABIC", self.manuscript.numbers[exhibit.label])
        xml.append(_element("bookmarkEnd", id=mark))
        paragraph.add_run(": ")
        self.write(paragraph, tuple(f"{warning} " for warning in warnings), bold=True)
        self.write(paragraph, (exhibit.caption,))
        return paragraph

    def note(self, text: Prose, bold: bool = False) -> Paragraph:
        paragraph = self.document.add_paragraph()
        look = paragraph.paragraph_format
        look.space_before, look.space_after, look.keep_together = Pt(3), Pt(3), True
        self.write(paragraph, text, NOTES_SIZE, bold)
        return paragraph

    def write(self, paragraph: Paragraph, text: Prose, size: float = 0, bold: bool = False) -> None:
        runs: list[Run] = []
        for span in text:
            if isinstance(span, Maths):
                runs += [_symbol(paragraph, position, piece) for position, piece in span.pieces()]
            elif isinstance(span, Citation):
                works = [self.works[key] for key in span.keys]
                runs.append(paragraph.add_run(citation_text(works, span.in_brackets)))
            elif isinstance(span, CrossReference):
                mark = self.bookmarks[span.label]
                _field(paragraph, rf"REF _Ref{mark} \h", self.manuscript.numbers[span.label])
            else:
                runs.append(paragraph.add_run(_allowed(span)))
        for run in runs:
            run.font.size, run.bold = Pt(size) if size else None, bold or None


def _allowed(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return re.sub("[\ufffe\uffff]", "\ufffd", in_line(text))


def _symbol(paragraph: Paragraph, position: str, piece: str) -> Run:
    run = paragraph.add_run(piece)
    run.italic = (len(piece) == 1 and piece.isalpha() and piece not in "ΣΦ") or None
    if position == "_":
        run.font.subscript = True
    elif position == "^" and piece != "*":
        run.font.superscript = True
    return run


def _xml_of(paragraph: Paragraph) -> BaseOxmlElement:
    """python-docx has no fields, bookmarks or borders, so they are added to its XML."""
    return paragraph.paragraph_format.element


def _element(tag: str, *children: BaseOxmlElement, **attributes: str) -> BaseOxmlElement:
    element = OxmlElement(f"w:{tag}", {qn(f"w:{key}"): text for key, text in attributes.items()})
    element.extend(children)
    return element


def _field(paragraph: Paragraph, instruction: str, number: int) -> None:
    """A number that Word keeps up to date, with its present value."""
    value = _element("t")
    value.text = str(number)
    _xml_of(paragraph).append(_element("fldSimple", _element("r", value), instr=instruction))
