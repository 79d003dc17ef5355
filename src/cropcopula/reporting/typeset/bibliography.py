"""The entries of a BibTeX file, and how Word, which has no BibTeX, cites and lists them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

_ENTRY = re.compile(r"^@\w+\{(\w+),\n.*?^\}\n", re.MULTILINE | re.DOTALL)
_FIELD = re.compile(r"^ +(\w+) = \{+(.*?)\}+,$", re.MULTILINE)
_OTHERS = " and others"


@dataclass(frozen=True)
class Work:
    key: str
    entry: str
    """As the file has it."""
    fields: Mapping[str, str]

    @property
    def cited_authors(self) -> str:
        names = [name.partition(",")[0] for name in self.fields["author"].split(" and ")]
        is_long = len(names) > 2 or self.fields["author"].endswith(_OTHERS)
        return f"{names[0]} et al." if is_long else " and ".join(names)

    @property
    def reference(self) -> tuple[str, str, str]:
        """Its line in a list of references: before the part in italics, that part, and the rest."""
        field = dict.fromkeys(("journal", "volume", "number", "pages", "doi"), "") | {**self.fields}
        authors = field["author"].replace(_OTHERS, " et al.")
        authors = authors.replace(" and ", ", ", authors.count(" and ") - ("et al." not in authors))
        start, doi = f"{authors} ({field['year']}). ", field["doi"] and f" doi:{field['doi']}"
        if not field["journal"]:
            report = field["number"] and f"Technical report {field['number']}, "
            maker = field.get("publisher") or field["institution"]
            return start, field["title"], f". {report}{maker}.{doi}"
        issue = field["volume"] + (field["number"] and f"({field['number']})")
        place = ", ".join(filter(None, [issue, field["pages"].replace("--", "–")]))
        return f"{start}{field['title']}. ", field["journal"], f", {place}.{doi}"


def works_in(bibtex: str) -> Iterator[Work]:
    """Of a file in which each field is on a line of its own."""
    for entry in _ENTRY.finditer(bibtex):
        yield Work(entry[1], entry[0], dict(_FIELD.findall(entry[0])))


def citation_text(works: Sequence[Work], in_brackets: bool) -> str:
    if in_brackets:
        return f"({'; '.join(f'{w.cited_authors}, ' + w.fields['year'] for w in works)})"
    return "; ".join(f"{work.cited_authors} ({work.fields['year']})" for work in works)
