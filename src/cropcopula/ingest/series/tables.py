"""Tables of the ingest stage."""

from cropcopula.core.artifacts.definition import (
    FRACTION,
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
RAW_UNIT = "the unit of the raw index"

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
RAW_ROWS = Table(
    "raw_rows",
    "The raw rows behind each observation, in every file that went into it.",
    (
        SERIES,
        REGION,
        TIME,
        text(
            "role",
            "What the rows are to the series: `file`, `area`, `deflator`, `relative_to`, `backup` "
            "or `onset`, after the key that names them",
        ),
        text("file", "Raw file, relative to `data_dir`"),
        text(
            "rows", "Its rows, counted from 1 as an editor shows them; for a grid, its time steps"
        ),
        text("first", "Earliest time among those rows"),
        text("last", "Latest time among those rows"),
        integer("n", "Raw values in those rows that were used"),
        number("mean", "Their mean, before any conversion", "the file's unit"),
    ),
)
FILLED_DAYS = Table(
    "filled_days",
    "Every missing day that was filled under `max_missing`, and with what.",
    (
        SERIES,
        REGION,
        TIME,
        text("date", "The day that had no value, as YYYY-MM-DD"),
        number("value", "The value that it was given", "the unit of the daily values"),
        text("source", "`backup`, or `analogue` for a like day of the same station"),
        text("file", "File that the value was taken from"),
        integer("row", "Row of that file", "row number"),
        integer("years", "Years that the analogue was drawn from; null for a back-up station"),
        text("taken_from", "The day on which that value was measured"),
    ),
    lambda study: any(series.max_missing for series in study.series.values()),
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
        number("normal", "The mean season, with `percent_of_normal` or `z_score`", RAW_UNIT),
        number("normal_spread", "The seasons' standard deviation, with `z_score`", RAW_UNIT),
        text("takes", "With a `lookup`, the id in the file whose series it takes"),
        number(
            "grid_coverage",
            "Share of the region's area in which the grid has values; null for a table",
            FRACTION,
        ),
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
        text("key", "Where the config names the file concerned; null where it is no one file"),
    ),
)

TABLES = (OBSERVATIONS, RAW_ROWS, FILLED_DAYS, INVENTORY, PAIRINGS, NEIGHBOURS, DATA_QUALITY)
