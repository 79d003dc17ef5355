"""Tables of a season that was sold."""

from cropcopula.core.artifacts.definition import (
    CONTRACT,
    COVERAGE,
    REGION,
    SERIES,
    SERIES_UNIT,
    Table,
    integer,
    number,
    text,
)
from cropcopula.ingest.series.tables import FILLED_DAYS, RAW_ROWS, RAW_UNIT
from cropcopula.pricing.rating.tables import INDEX_UNIT, TERMS

NOT_STARTED, OPEN, CLOSED = "not started", "open", "closed"
PAST_YEARS, FORECAST = "past years", "forecast"
ALL = "all"

MONEY = "the row's currency"
STATE = text("state", "`not started`, `open` or `closed`")
AMOUNTS = (
    number("owed", "What is due for what has closed; null if that cannot be told", MONEY),
    number("expected", "The mean of what it will have paid in the end, `owed` included", MONEY),
    number("lower", "Lower end of the interval, at `season.level`", MONEY),
    number("upper", "Its upper end", MONEY),
)
LIABILITY = number("liability", "The amount insured", MONEY)
CURRENCY = text("currency", "Null where the terms do not say")
REMARK = text("status", "`ok`, or why an amount is missing or how to read it")

SETTLEMENT = Table(
    "settlement",
    "What each contract owes in each region under the terms that were sold, and what it is "
    "expected to pay. The `total` is the sum of the parts, up to the liability. Nothing is "
    "discounted.",
    (
        CONTRACT,
        REGION,
        COVERAGE,
        text("part", "Name of the part, or `total`"),
        STATE,
        number("index", "The index, yield or revenue so far", INDEX_UNIT),
        number("trigger", "Payment starts beyond this; of steps, the mildest", INDEX_UNIT),
        *AMOUNTS,
        LIABILITY,
        CURRENCY,
        text("outlook", "What completes an open season: `past years` or the `forecast`"),
        integer("years", "Past years that completed it"),
        integer("filled_days", "Days that were filled; they are in `season_filled_days`"),
        REMARK,
    ),
    lambda study: study.season,
)
POLICY_SETTLEMENT = Table(
    "policy_settlement",
    "The same for each policy of the list, in its order.",
    (
        text("policy", "The policy's id in the list, or else its row there"),
        text("region", "Region id, or what the list says if the study has no such region"),
        CONTRACT,
        COVERAGE,
        STATE,
        number(
            "farm_yield", "The farm's own yield in the season, from `farms.yields`", SERIES_UNIT
        ),
        *AMOUNTS,
        LIABILITY,
        CURRENCY,
        integer("row", "Its row in the list", "rank"),
        REMARK,
    ),
    lambda study: study.season and study.policies,
)
RESERVE = Table(
    "reserve",
    "The sums over all policies, or without a list over one policy in each region. Regions share "
    "each past year, so the interval is not the sum of theirs.",
    (
        text("contract", "Name of the contract, or `all` for several of one currency"),
        number("coverage", "Coverage level; null for a list's policies", COVERAGE.unit),
        integer("policies", "Policies in the sums"),
        integer("closed", "Those of them whose whole outcome is known"),
        integer("left_out", "Policies with no expected payout, which are not in the sums"),
        *AMOUNTS,
        LIABILITY,
        CURRENCY,
    ),
    SETTLEMENT.when,
)
SOLD_TERMS = Table(
    "sold_terms",
    "The terms that are settled: those of `season.sold`, or else of the years before the season. "
    "A guarantee is that of the quoted rate, as on the term sheet.",
    TERMS.columns,
    SETTLEMENT.when,
)
SEASON_SERIES = Table(
    "season_series",
    "How far the season has come in each series that a contract is written on.",
    (
        SERIES,
        REGION,
        STATE,
        text("first", "First day of its window; for an onset, the first on which that may come"),
        text("last", "Last day of its window; for an onset, the latest that it may need"),
        text("known_to", "The last day that is used"),
        text("step", "What its path is counted in: `day` or `month`; null without a path"),
        number("value", "Its value so far", SERIES_UNIT),
        number("normal", "For a percentage of normal or a z-score, the mean at sale", RAW_UNIT),
        number("normal_spread", "For a z-score, the standard deviation at sale", RAW_UNIT),
        text("restored", "Its keys at sale, by which it is measured, where the config has others"),
        REMARK,
    ),
    SETTLEMENT.when,
)
SEASON_PATHS = Table(
    "season_paths",
    "Each index as it builds up through its window: this season, past seasons, and this one "
    "completed with their days. The bands are at `season.level`.",
    (
        SERIES,
        REGION,
        integer("step", "Days into the window, or months for a monthly file"),
        number("so_far", "This season; null where it is not yet known", SERIES_UNIT),
        *(
            number(f"{kind}_{name}", f"The {name} {words}", SERIES_UNIT)
            for kind, words in (("past", "of past seasons"), ("ahead", "of the completed seasons"))
            for name in ("low", "median", "high")
        ),
    ),
    SETTLEMENT.when,
)
SEASON_RAW_ROWS = Table(
    "season_raw_rows",
    "The raw rows behind each value of `season_series`.",
    RAW_ROWS.columns,
    SETTLEMENT.when,
)
SEASON_FILLED_DAYS = Table(
    "season_filled_days",
    "Every day of the season that was filled, and with what. A day that has not come is not.",
    FILLED_DAYS.columns,
    SETTLEMENT.when,
)

TABLES = (
    SETTLEMENT,
    POLICY_SETTLEMENT,
    RESERVE,
    SOLD_TERMS,
    SEASON_SERIES,
    SEASON_PATHS,
    SEASON_RAW_ROWS,
    SEASON_FILLED_DAYS,
)
