"""Tables of the ingest stage."""

from cropcopula.artifacts.definition import (
    PAIR,
    REGION,
    SERIES,
    SERIES_UNIT,
    STATUS,
    TIME,
    Table,
    has_pairs,
    integer,
    number,
    text,
)

NAME = text("name", "Name of the region; its id where the file gives none")

OBSERVATIONS = Table(
    "observations",
    "Every value that the study uses, after season, deflation and lag.",
    (
        SERIES,
        REGION,
        NAME,
        TIME,
        number("value", "The observation", SERIES_UNIT),
        text("file", "Raw file that it comes from, relative to `data_dir`"),
        text("rows", "Its row or rows in that file, counted from 1 as an editor shows them"),
    ),
)
INVENTORY = Table(
    "inventory",
    "One row for each series and region of the study, including those that are left out.",
    (
        SERIES,
        REGION,
        NAME,
        text("unit", "Unit of the series' values; null where it is not known"),
        integer("n", "Observations"),
        text("first", "First time with a value"),
        text("last", "Last time with a value"),
        integer("gaps", "Times between the first and the last that have no value"),
        STATUS,
    ),
)
PAIRINGS = Table("pairings", "The pairs of regions that the study asks for.", PAIR, has_pairs)
NEIGHBOURS = Table(
    "neighbours",
    "Regions that lend to each other's recommended rate; empty where the study names none.",
    (text("region_a", "A region"), text("region_b", "Its neighbour")),
)
DATA_QUALITY = Table(
    "data_quality",
    "Rows read, used and left out, and whatever looks suspect. Nothing here is repaired.",
    (
        SERIES,
        text("region", "Region id; null for a finding about the whole series"),
        text("check", "What was counted or looked for"),
        text("severity", "`count` for bookkeeping, `flag` for something to look at"),
        integer("count", "Rows, times or regions concerned"),
        text("detail", "The finding, in words"),
    ),
)

TABLES = (OBSERVATIONS, INVENTORY, PAIRINGS, NEIGHBOURS, DATA_QUALITY)
