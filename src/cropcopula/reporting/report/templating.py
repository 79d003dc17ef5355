"""The templates of the report and of the statements, which escape every text."""

import json
import re
from functools import partial
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from cropcopula.core.words import counted
from cropcopula.reporting.results import SIMULATED_NOTICE

TEMPLATES = Path(__file__).with_name("templates")


def templates() -> Environment:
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
        "in_address": partial(quote, safe=""),
        "as_json": lambda value: json.dumps(value, ensure_ascii=False),
    }
    return environment


def _with_code(text: str) -> Markup:
    """The `names` in a column's meaning as code."""
    return Markup(re.sub(r"`([^`]*)`", r"<code>\1</code>", str(escape(text))))
