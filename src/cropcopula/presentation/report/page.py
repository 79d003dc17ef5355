"""Putting the chapters into one self-contained page."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from cropcopula.artifacts.files import written_whole
from cropcopula.presentation.report.chapter import Chapter
from cropcopula.presentation.report.embedded_figure import leave_out_to_fit
from cropcopula.presentation.report.embedded_table import shrink_to_fit
from cropcopula.presentation.results import SIMULATED_NOTICE
from cropcopula.words import counted

TEMPLATES = Path(__file__).with_name("templates")
# With the text around them, these keep the page under 15 MB.
TABLE_BYTES = 8_000_000
FIGURE_BYTES = 5_000_000


def write_report(chapters: Sequence[Chapter], path: Path) -> None:
    shrink_to_fit([table for chapter in chapters for table in chapter.tables], TABLE_BYTES)
    leave_out_to_fit([figure for chapter in chapters for figure in chapter.figures], FIGURE_BYTES)
    page = _environment().get_template("page.html").render(chapters=chapters)
    with written_whole(path) as partial:
        partial.write_text(page, encoding="utf-8")


def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["SIMULATED_NOTICE"] = SIMULATED_NOTICE
    environment.filters |= {
        "counted": counted,
        "thousands": "{:,}".format,
        "with_code": _with_code,
        "as_json": lambda value: json.dumps(value, ensure_ascii=False),
    }
    return environment


def _with_code(text: str) -> Markup:
    """The `names` in a column's meaning as code."""
    return Markup(re.sub(r"`([^`]*)`", r"<code>\1</code>", str(escape(text))))
