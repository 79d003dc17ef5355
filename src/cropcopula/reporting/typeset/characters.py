"""Any text in a form that pdfLaTeX prints, with no package and in either font encoding.

Its fonts have the Latin alphabets only. Other letters are transliterated, and the source keeps
them as `\\transliterated{AS WRITTEN}{IN LATIN}` for an engine that has a font for them.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache

from anyascii import anyascii

from cropcopula.reporting.escaping import one_line

TRANSLITERATED, LATEX_BREAK = r"\transliterated", r"\allowbreak{}"
LONGEST_UNBROKEN = 30
"""A line may break anywhere in a word of more characters, so that it stays within the page."""

SYMBOLS = {
    "−": "-",
    "×": r"\times",
    "÷": r"\div",
    "±": r"\pm",
    "·": r"\cdot",
    "≤": r"\le",
    "≥": r"\ge",
    "≈": r"\approx",
    "∞": r"\infty",
    "ℓ": r"\ell",
    "°": r"{}^\circ",
    "²": "{}^2",
    "³": "{}^3",
    "Σ": r"\Sigma",
    "Φ": r"\Phi",
    "λ": r"\lambda",
} | {letter: f"\\{unicodedata.name(letter).split()[-1].lower()}" for letter in "αβγδεθμνρστφ"}
_ESCAPED = (
    {character: f"\\{character}" for character in "&%$#_{}"}
    # A row that starts with [ or * would be read as an option of the \\ before it.
    | {character: f"{{{character}}}" for character in "[]*"}
    | {symbol: f"${command}$" for symbol, command in SYMBOLS.items()}
    # The default encoding, OT1, lacks these.
    | {c: rf"{{\fontencoding{{T1}}\selectfont {c}}}" for c in '"«»„ĄąĘęĮįŲųÐðĐđÞþŊŋ'}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "`": r"\textasciigrave{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)
_AS_WRITTEN = "ßÆæŒœØøŁłıȘșȚț¡¿£¥€§©–—‘’“”…"
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0331"
_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"rHvdcb", strict=True))
_LIGATURE = re.compile(r"([-',])(?=\1)")
_PLAIN = re.compile(r"(?!.*--)[A-Za-z0-9.+()-]{0,20}")
_WORD = re.compile(rf"\S{{{LONGEST_UNBROKEN + 1},}}")
_MAY_BREAK = "\0"


@lru_cache(maxsize=4096)
def _latex_character(character: str) -> str | None:
    """None for one that the fonts lack."""
    if character in _ESCAPED:
        return _ESCAPED[character]
    if character.isascii() or character in _AS_WRITTEN:
        return character
    parts = unicodedata.normalize("NFD", character)
    letter, marks = parts[0], parts[1:]
    if not (letter.isascii() and letter.isalpha() and marks in _ACCENTS):
        return None
    # LaTeX reads the letters of Latin-1 and Latin Extended-A as they are.
    return character if character < "\u0180" else f"\\{_ACCENTS[marks]}{{{letter}}}"


def _in_latin(text: str) -> str:
    return "".join(anyascii(c) or ("" if _is_mark(c) else f"[U+{ord(c):04X}]") for c in text)


def _is_mark(character: str) -> bool:
    return unicodedata.category(character) in ("Mn", "Mc", "Cf")


def _tex_has(character: str) -> bool:
    return _latex_character(character) is not None


def _runs(text: str, has: Callable[[str], bool]) -> list[tuple[str, bool]]:
    """The text in pieces, each with whether it can be printed as it is."""
    text = unicodedata.normalize("NFC", text)
    # A word in Greek is transliterated whole, though some of its letters are symbols too.
    pieces = re.split(r"([^\W\d_A-Za-zÀ-ɏḀ-ỿ]{2,}|[^\0-\x7f])", text)
    return [(piece, all(map(has, piece))) for piece in pieces if piece]


def romanised(text: str, has: Callable[[str], bool] = _tex_has) -> str:
    """The text as it is printed by a font that `has` only some characters."""
    if text.isascii():
        return text
    return "".join(piece if known else _in_latin(piece) for piece, known in _runs(text, has))


def told_apart(texts: Iterable[str]) -> dict[str, str]:
    """Each text, with its code points added where another is printed alike. Shanxi and Shaanxi,
    in Chinese, both become ShanXi."""
    printed = {text: romanised(text) for text in texts}
    counts = Counter(printed.values())

    def points(text: str) -> str:
        return " ".join(f"U+{ord(character):04X}" for character in text if not _tex_has(character))

    return {
        text: f"{text} ({points(text)})" if counts[latin] > 1 and points(text) else text
        for text, latin in printed.items()
    }


def in_line(text: str) -> str:
    """As `one_line`, but for a piece of a sentence: a space at either end stays."""
    return unicodedata.normalize("NFC", one_line(f"|{text}|")[1:-1])


def latex_text(text: str) -> str:
    if _PLAIN.fullmatch(text):
        return text
    pieces = [
        _escaped(piece) if known else f"{TRANSLITERATED}{{{piece}}}{{{_escaped(_in_latin(piece))}}}"
        for piece, known in _runs(_with_breaks(in_line(text)), _tex_has)
    ]
    return "".join(pieces).replace(_MAY_BREAK, LATEX_BREAK)


def _with_breaks(text: str) -> str:
    def broken(word: re.Match[str]) -> str:
        return _MAY_BREAK.join(re.findall(".{1,5}", word[0]))

    # A script without spaces is longer in Latin letters than it looks.
    long = _WORD if text.isascii() or not _WORD.search(romanised(text)) else re.compile(r"\S{6,}")
    return long.sub(broken, text)


def _escaped(text: str) -> str:
    return _LIGATURE.sub(r"\1{}", "".join(_latex_character(c) or "" for c in text))
