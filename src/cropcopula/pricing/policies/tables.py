"""Tables of an insurer's policies, and of their quotes."""

from cropcopula.core.artifacts.definition import (
    COVERAGE,
    FRACTION,
    SERIES_UNIT,
    Table,
    integer,
    number,
    text,
)
from cropcopula.pricing.rating.tables import PURE_RATE

MONEY = "the row's currency"
FOR_LIABILITY = "policy, for liability"
POLICY = text("policy", "The policy's id in the list, or else its row there")
REGION = text("region", "Region id, or what the list says if the study has no such region")
CONTRACT = text("contract", "Name of the contract in the config, or else in the list")
FARM = text("farm", "The farm's id, as in `farms.yields`")
FARMS = integer("farms", "How many farms the row stands for. Its area and money are their total")
RAW_ROW = (text("file", "The file that it was read from"), integer("row", "Its row there", "rank"))

POLICIES = Table(
    "policies",
    "Every row of the list of policies, as it was read.",
    (
        POLICY,
        REGION,
        CONTRACT,
        COVERAGE,
        number("area", "The area that is insured", "`area_unit`"),
        text("area_unit", "Null where the list does not say; it is then the contract's"),
        number("liability", "The amount insured. It prevails over `area`", "the list's money"),
        FARM,
        FARMS,
        number("expected_yield", "The yield that its guarantee is a share of", "`yield_unit`"),
        text("yield_unit", "Null where the list does not say; it is then the yield's"),
        number("premium", "What was charged. No quote depends on it", "the list's money"),
        *RAW_ROW,
        text("status", "`ok`, or what is wrong with the row"),
    ),
    lambda study: study.policies,
)

QUOTES = Table(
    "quotes",
    "Each policy's premium, in the order of the list, from the model of its region's quoted rate.",
    (
        POLICY,
        REGION,
        CONTRACT,
        COVERAGE,
        number("liability", "The amount insured", MONEY),
        PURE_RATE,
        number("pure_premium", "Pure rate × liability", MONEY),
        number("commercial_premium", "The pure premium with its loads", MONEY),
        number("subsidy", "The part of that which others pay", MONEY),
        number("farmer_premium", "Commercial premium less subsidy", MONEY),
        number("charged_premium", "The list's own `premium`, for comparison", MONEY),
        text("currency", "Null where it is not known, or the liability is an amount of the crop"),
        number("area", "The area that is insured", "`area_unit`"),
        text("area_unit", "Null where neither the yield's unit nor the contract says"),
        number("expected_yield", "The yield that its guarantee is a share of", SERIES_UNIT),
        text(
            "expected_from",
            "Whose that is: the `policy`'s, the `farm`'s by its record, or the `contract`'s. With "
            "`policy, for liability` the trigger is still the contract's",
        ),
        FARM,
        FARMS,
        number("farm_level", "The farm's mean yield over other farms'; null without a record"),
        number("farm_spread", "The sd of a farm's yield around its region's", FRACTION),
        text("model", "`recommended`, or else the selected model"),
        *RAW_ROW,
        text("status", "`ok`, or the reason why it has no premium, or only some of them"),
    ),
    POLICIES.when,
)

TABLES = (POLICIES, QUOTES)
