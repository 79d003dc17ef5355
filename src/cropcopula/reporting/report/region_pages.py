"""Each region's explanations, packed a few regions at a time so that a page opens quickly."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from cropcopula.reporting.explanation.blocks import Block, Explanation, Plot, TextTable
from cropcopula.reporting.explanation.explanation import explanations
from cropcopula.reporting.explanation.region_rows import RegionRows
from cropcopula.reporting.report.packing import packed

CHUNK = 32
LIGHT = "To keep this file light,"
IN_FULL = "`cropcopula explain FOLDER STUDY REGION --full` prints"
Form = Callable[[list[Explanation]], list[Explanation]]
"""From one region's explanations to what the page keeps of them."""


@dataclass
class RegionPages:
    chunks: list[str] = field(default_factory=list)
    notice: str = ""
    """What was left out to fit."""

    @property
    def size(self) -> int:
        return sum(map(len, self.chunks))


def region_pages(rows: RegionRows, regions: list[str], budget: float) -> RegionPages:
    """Within `budget` bytes: in the fullest form that fits, and failing that only the first."""
    count, pages = math.ceil(len(regions) / CHUNK), RegionPages()
    forms: list[Form] = [list, _without_records, _without_lower_workings]
    for done, start in enumerate(range(0, len(regions), CHUNK), 1):
        whole = [explanations(rows, region) for region in regions[start : start + CHUNK]]
        chunk = packed(list(map(forms[0], whole)), 6)
        # Those still to come are taken to be of the mean size so far.
        while (pages.size + len(chunk)) * count / done > budget and len(forms) > 1:
            forms.pop(0)
            chunk = packed(list(map(forms[0], whole)), 6)
            pages.notice = (
                f"{LIGHT} its region pages leave out the year-by-year record. {IN_FULL} it."
            )
        if pages.size + len(chunk) > budget:
            part = f"{start:,} of {len(regions):,} regions"
            pages.notice = f"{LIGHT} only the first {part} have a page. {IN_FULL} any."
            break
        pages.chunks.append(chunk)
    return pages


def _without_records(accounts: list[Explanation]) -> list[Explanation]:
    return list(map(_brief, accounts))


def _without_lower_workings(accounts: list[Explanation]) -> list[Explanation]:
    """Below a contract's highest coverage level, only the rate and the terms are left."""
    top = {account.contract: account.coverage for account in accounts}
    return [
        _brief(each) if each.coverage == top[each.contract] else _rate_alone(each)
        for each in accounts
    ]


def _rate_alone(explanation: Explanation) -> Explanation:
    sections = [
        replace(section, blocks=[block for block in section.blocks if not isinstance(block, Plot)])
        for section in explanation.sections
        if not section.is_working and section.key != "years"
    ]
    notice = f"{LIGHT} only the highest coverage level has its past years and workings."
    notice += f" {IN_FULL} them."
    return replace(explanation, sections=sections, notices=[*explanation.notices, notice])


def _brief(explanation: Explanation) -> Explanation:
    def is_kept(key: str, block: Block) -> bool:
        return not (
            block.full
            if isinstance(block, TextTable)
            else isinstance(block, Plot) and key == "trend"
        )

    sections = [
        replace(section, blocks=[block for block in section.blocks if is_kept(section.key, block)])
        for section in explanation.sections
    ]
    notice = f"{LIGHT} this page leaves out the year-by-year record. {IN_FULL} it."
    return replace(explanation, sections=sections, notices=[*explanation.notices, notice])
