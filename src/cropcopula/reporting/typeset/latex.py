"""A manuscript and its tables as LaTeX."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from cropcopula.reporting.typeset.characters import SYMBOLS, TRANSLITERATED, latex_text
from cropcopula.reporting.typeset.document import Manuscript, TypesetFigure, TypesetTable
from cropcopula.reporting.typeset.measure import (
    BETWEEN_COLUMNS,
    BETWEEN_GROUPS,
    SizedColumn,
    arranged,
    starts_group,
)
from cropcopula.reporting.typeset.prose import Citation, CrossReference, Maths, Prose

BIBLIOGRAPHY, TABLES, FIGURES = "references", "tables", "figures"
SIZES = {9: r"\small", 8: r"\footnotesize"}
PLAIN_ARTICLE_WIDTH = 345
"""In points. A table that runs over pages cannot be shrunk, so it is made for this width."""
FLOATS_AT_ONCE = 30
"""LaTeX stops when about fifty wait for a page."""
TRANSLITERATION_NOTICE = "Letters that LaTeX’s fonts lack are transliterated."
DEFINE_TRANSLITERATED = rf"\providecommand{{{TRANSLITERATED}}}[2]{{#2}}"
PREAMBLE = r"""% Compile with: pdflatex paper; bibtex paper; pdflatex paper; pdflatex paper
% A new run replaces this file. Copy the folder before you write in it.
\documentclass{article}
\usepackage[a4paper,margin=1in]{geometry}
\IfFileExists{lmodern.sty}{\usepackage[T1]{fontenc}\usepackage{lmodern}}{}
\usepackage{booktabs,graphicx,url}
\usepackage[round]{natbib}
\setlength{\emergencystretch}{3em}
\renewcommand{\floatpagefraction}{0.8}"""


def latex_prose(text: Prose) -> str:
    pieces = []
    for span in text:
        if isinstance(span, Maths):
            pieces.append(f"${_maths(span)}$")
        elif isinstance(span, Citation):
            pieces.append(rf"\cite{'p' if span.in_brackets else 't'}{{{','.join(span.keys)}}}")
        elif isinstance(span, CrossReference):
            pieces.append(rf"\ref{{{span.label}}}")
        else:
            pieces.append(latex_text(span))
    return "".join(pieces).replace(r" \ref", r"~\ref")


def _maths(maths: Maths) -> str:
    pieces = []
    for position, piece in maths.pieces():
        if piece.isalpha() and len(piece) > 1:
            code = (
                rf"\mathrm{{{piece}}}" if position else rf"\mathop{{\mathrm{{{piece}}}}}\nolimits"
            )
        else:
            code = "".join(f"{SYMBOLS[c]} " if c in SYMBOLS else c for c in piece)
        pieces.append(f"{position}{{{code.strip()}}}" if position else code)
    return " ".join("".join(pieces).split())


def latex_manuscript(manuscript: Manuscript) -> str:
    """It reads each table from its own file."""
    text = []
    for topic in manuscript.topics:
        text += ["", rf"\section{{{latex_text(topic.title)}}}"]
        for at, block in enumerate(topic.paragraphs):
            follows_prose = at and not isinstance(topic.paragraphs[at - 1], Maths)
            if isinstance(block, Maths):
                text += [r"\begin{equation}", _maths(block), r"\end{equation}"]
            else:
                text += [""] * bool(follows_prose) + [latex_prose(block)]
    warnings = [rf"\noindent\textbf{{{latex_text(w)}}}\par\medskip" for w in manuscript.warnings]
    title = rf"\title{{{latex_text(manuscript.title)}}}"
    if TRANSLITERATED in "".join([title, *warnings, *text]):
        text += ["", TRANSLITERATION_NOTICE]
    tables = [rf"\input{{{TABLES}/{table.name}}}" for table in manuscript.tables]
    lines = [
        *(PREAMBLE, DEFINE_TRANSLITERATED, "", title, r"\author{}", r"\date{}", ""),
        *(r"\begin{document}", r"\maketitle", *warnings, *text, ""),
        *(r"\bibliographystyle{plainnat}", rf"\bibliography{{{BIBLIOGRAPHY}}}"),
        *_on_own_pages(tables),
        *_on_own_pages([_figure(figure) for figure in manuscript.figures]),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def _on_own_pages(floats: Sequence[str]) -> Iterator[str]:
    for at, each in enumerate(floats):
        yield each if at % FLOATS_AT_ONCE else f"\n\\clearpage\n{each}"


def _figure(figure: TypesetFigure) -> str:
    warnings = "".join(rf"\textbf{{{latex_text(warning)}}} " for warning in figure.warnings)
    lines = [
        r"\begin{figure}[!htbp]",
        r"\centering",
        rf"\includegraphics[width={figure.width:.2f}in]{{{FIGURES}/{figure.name}.pdf}}",
        rf"\caption{{{warnings}{latex_text(figure.caption)}}}",
        rf"\label{{{figure.label}}}",
        r"\end{figure}",
    ]
    return "\n".join(lines)


def latex_float(table: TypesetTable) -> str:
    """A table that fits a page, as a file that can be included alone."""
    arrangement = arranged(table)
    lines = [r"\begin{table}[!htbp]", r"\centering", _caption(table), r"\smallskip"]
    lines += [
        rf"{{\footnotesize\raggedright{_warning(warning)}\par}}\smallskip"
        for warning in table.warnings
    ]
    lines.append(_type(arrangement.size))
    for panel in arrangement.panels:
        lines += [
            rf"\setbox0=\hbox{{\begin{{tabular}}{{{_alignments(panel)}}}",
            *_head(panel),
            *_body(panel, arrangement.repeats),
            r"\bottomrule",
            r"\end{tabular}}%",
            r"\ifdim\wd0>\linewidth\ifdefined\resizebox"
            r"\setbox0=\hbox{\resizebox{\linewidth}{!}{\box0}}\fi\fi",
            r"\leavevmode\box0\par\smallskip",
        ]
    needs = r"booktabs}. With graphicx, it shrinks into a narrower column."
    return _file(needs, lines, table, [r"\end{table}"])


def latex_longtable(table: TypesetTable) -> str:
    """A table of any length, as a file that can be included alone."""
    arrangement = arranged(table, PLAIN_ARTICLE_WIDTH)
    lines = [r"\begingroup", _type(arrangement.size) + r"\setlength{\LTcapwidth}{\linewidth}"]
    warnings = "".join(f"{_warning(warning)} " for warning in table.warnings)
    for at, panel in enumerate(arrangement.panels):
        caption = _caption(table, warnings)
        if at:
            lines.append(r"\addtocounter{table}{-1}")
            caption = rf"\caption[]{{{warnings}Further columns.}}"
        lines += [
            rf"\begin{{longtable}}{{{_alignments(panel)}}}",
            *(rf"{caption} \\", *_head(panel), r"\endfirsthead"),
            *(*_head(panel), r"\endhead", r"\bottomrule", r"\endfoot"),
            *_body(panel, [0] * table.length),
            r"\end{longtable}",
        ]
    return _file("booktabs,longtable}.", lines, table, [r"\endgroup"])


def _file(needs: str, lines: list[str], table: TypesetTable, ending: list[str]) -> str:
    notes, opening = latex_prose(table.all_notes), [rf"% Needs \usepackage{{{needs}"]
    if any(TRANSLITERATED in line for line in [*lines, notes]):
        opening.append(DEFINE_TRANSLITERATED)
        notes += f" {TRANSLITERATION_NOTICE}"
    return (
        "\n".join(
            [
                *opening,
                *lines,
                rf"{{\footnotesize\raggedright\emph{{Notes.}} {notes}\par}}",
                *ending,
            ]
        )
        + "\n"
    )


def _caption(table: TypesetTable, before: str = "") -> str:
    caption = latex_text(table.caption)
    listed = f"[{{{caption}}}]" if before else ""
    return rf"\caption{listed}{{{before}{caption}}}\label{{{table.label}}}"


def _warning(text: str) -> str:
    return rf"\textbf{{{latex_text(text)}}}"


def _length(ems: float) -> str:
    """TeX's em in small type is 6% more than the type's size."""
    return f"{ems / 1.0625:.2f}em"


def _type(size: int) -> str:
    return rf"{SIZES[size]}\setlength{{\tabcolsep}}{{{_length(BETWEEN_COLUMNS / 2)}}}"


def _alignments(panel: Iterable[SizedColumn]) -> str:
    return f"@{{}}{''.join('r' if sized.column.is_number else 'l' for sized in panel)}@{{}}"


def _box(code: str, sized: SizedColumn, baseline: str) -> str:
    side = "left" if sized.column.is_number else "right"
    return rf"\parbox[{baseline}]{{{_length(sized.ems)}}}{{\ragged{side}\strut {code}\strut}}"


def _head(panel: Sequence[SizedColumn]) -> list[str]:
    def heading(sized: SizedColumn) -> str:
        code = latex_prose(sized.column.heading)
        return _box(code, sized, "b") if sized.heading_lines > 1 else code

    return [r"\toprule", " & ".join(map(heading, panel)) + r" \\", r"\midrule"]


def _body(panel: Sequence[SizedColumn], repeats: Sequence[int]) -> Iterator[str]:
    def codes(sized: SizedColumn) -> list[str]:
        @cache
        def code(cell: str) -> str:
            if not sized.is_wrapped(cell):
                return latex_text(cell)
            lines = cell.split("\n") if sized.column.is_number else [cell]
            return _box(r"\\{}".join(map(latex_text, lines)), sized, "t")

        return list(map(code, sized.column.cells))

    rows = zip(*map(codes, panel), strict=True)
    for row, repeated, has_gap in zip(rows, repeats, starts_group(repeats), strict=True):
        if has_gap:
            yield rf"\addlinespace[{BETWEEN_GROUPS}em]"
        yield " & ".join([""] * repeated + list(row[repeated:])) + r" \\"
