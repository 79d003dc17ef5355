"""What must not leave the author's machine: keys, and its paths."""

import html
import json
import mmap
import os
import re
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from markupsafe import escape

from cropcopula.core.errors import InputError
from cropcopula.ingest.retrieve.services.quickstats import KEY_VARIABLE
from cropcopula.reporting.escaping import markdown_text
from cropcopula.reporting.typeset.characters import LATEX_BREAK, latex_text

REMOVED = "REMOVED"
OFFICE_SUFFIXES = (".xlsx", ".xlsm", ".ods", ".docx")
# A shorter text could stand in data by chance.
SHORTEST_KEY = 8
_ADDRESS = re.compile(r"https?://\S+")
_LOGIN = re.compile(r"(?<=://)(?:[^/?#:]*:)?([^/?#]*)@")
_PARAMETER = re.compile(r"(?<=[?&#;])([^=&#;]+)=([^&#;]+)")
_NAME_OF_A_KEY = re.compile(
    r"key$|token|secret|^sig$|signature|passw|^pass$|pwd|auth(?!or$)|credential|appid|^user|mail",
    re.IGNORECASE,
)
_RANDOM_TEXT = re.compile(r"(?=.*\d)(?=.*[a-z])[a-z\d%+/=-]{20,}", re.IGNORECASE)
_INSIDE_A_WORD = re.compile(rb"(?<!\\)[\w.+]\Z")


def spellings(text: str) -> list[bytes]:
    """`text` as each format of the results writes it, always in the same order."""
    # A cell of a table may hold JSON, and a page holds its tables as JSON.
    cells = [text, json.dumps(text)[1:-1]]
    formats = (str, _in_json, escape, _in_xml, markdown_text, latex_text, _in_unbroken_latex)
    return [str(spell(cell)).encode() for cell in cells for spell in formats]


def _in_json(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)[1:-1]


def _in_unbroken_latex(text: str) -> str:
    return latex_text(text).replace(LATEX_BREAK, "")


def _in_xml(text: str) -> str:
    return html.escape(text, quote=False)


def stands_alone(found: re.Match[bytes]) -> bool:
    """Whether a path begins here, and is not the end of a longer path or of a web address."""
    return not _INSIDE_A_WORD.search(found.string[max(found.start() - 2, 0) : found.start()])


class Keys:
    """The key in the environment, and any in the web addresses of some settings."""

    def __init__(self, settings: Any) -> None:
        self.values = {os.environ.get(KEY_VARIABLE, "").strip()}
        addresses = {found for text in _texts(settings) for found in _ADDRESS.findall(text)}
        cleaned = {address: self._without_keys(address) for address in sorted(addresses)}
        self.addresses = {old: new for old, new in cleaned.items() if new != old}
        """Each address that has a login or a key, with what is left of it."""

    def _without_keys(self, address: str) -> str:
        def parameter(found: re.Match[str]) -> str:
            name, value = found.groups()
            if _NAME_OF_A_KEY.search(name):
                self._note(value)
            elif not _RANDOM_TEXT.fullmatch(value):
                return found[0]
            return f"{name}={REMOVED}"

        for password in _LOGIN.findall(address):
            self._note(password)
        return _PARAMETER.sub(parameter, _LOGIN.sub("", address))

    def _note(self, value: str) -> None:
        # A plain word, such as `anonymous`, may well stand elsewhere.
        if value != REMOVED and not value.isalpha():
            self.values |= {value, unquote(value)}


class Guard:
    """The last look at each file before it is packed."""

    def __init__(self, keys: Iterable[str], folders: Iterable[Path]) -> None:
        paths = {f"{f}{os.sep}" for f in folders if f.is_absolute() and f != f.parent}
        self._keys = _patterns(key for key in keys if len(key) >= SHORTEST_KEY)
        self._paths = _patterns(paths)

    def check(self, content: bytes | mmap.mmap, name: str) -> None:
        if any(key.search(content) for key in self._keys):
            raise InputError(f"{name} holds a key. Take it out and run again, or --withhold it.")
        found = (match for path in self._paths for match in path.finditer(content))
        if path := next((match[0] for match in found if stands_alone(match)), None):
            raise InputError(
                f"{name} holds a path of this machine, {path.decode()}. Take it out and run "
                "again, or pack it as it is with --allow-paths."
            )

    def check_file(self, path: Path) -> None:
        """For a file that is packed as it is. A workbook records where it was last saved."""
        if path.suffix.lower() in OFFICE_SUFFIXES and zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as parts:
                for part in parts.namelist():
                    self.check(parts.read(part), f"{path} (in its part {part})")
        elif path.stat().st_size:
            with path.open("rb") as file:
                self.check(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), str(path))


def _patterns(texts: Iterable[str]) -> list[re.Pattern[bytes]]:
    spelt = {spelling for text in texts for spelling in spellings(text)}
    return [re.compile(re.escape(text)) for text in sorted(spelt, key=len, reverse=True)]


def _texts(settings: Any) -> list[str]:
    if isinstance(settings, dict):
        settings = list(settings.values())
    if isinstance(settings, list):
        return [text for inner in settings for text in _texts(inner)]
    return [settings] if isinstance(settings, str) else []
