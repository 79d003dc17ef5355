"""Tables of the pricing stage."""

from cropcopula.core.artifacts.definition import (
    CONTRACT,
    COVERAGE,
    FRACTION,
    REGION,
    STATUS,
    TIME,
    Table,
    flag,
    integer,
    json_text,
    number,
    text,
)
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.config.study import Study
from cropcopula.pricing.contracts.description import describe

RECOMMENDED = "recommended"
MONEY = "that of the liability"
LIABILITY = number("liability", "The amount insured", "`currency` for one `area_unit`")
MONEY_UNIT = (
    text("currency", "Of the money; null where it is not known, or the liability is a yield"),
    text("area_unit", "The area that the money is for; null for a plain sum, or if not known"),
)
MODEL = text(
    "model",
    "A copula family, or a margin for a contract on one series; `vine`, `bivariate_normal`, "
    "`independence`, `burn` or `recommended`; `none` for a region that is left out",
)
INFERENCE = text(
    "inference",
    "`ranks` (empirical margins) or `parametric` (fitted margins); null for `bivariate_normal`, "
    "`burn` and `recommended`",
)
PURE_RATE = number("pure_rate", "Discounted expected payout over liability", FRACTION)
INDEX_UNIT = "the index's"
PART = text("part", "A part of a `combined` contract, or `total` for the whole contract")


def _is_joined_apart(contract: ContractTerms, study: Study) -> bool:
    is_fitted = len(contract.variables) > 1 and contract.stated_tau is None
    return is_fitted and not contract.is_paired(study)


def _has_a_payout(study: Study) -> bool:
    return any(not terms.rate_is_formula for terms in study.contracts.values())


PREMIUMS = Table(
    "premiums",
    "The rate of each contract in each region, under each fitted model and baseline.",
    (
        CONTRACT,
        REGION,
        MODEL,
        INFERENCE,
        flag("selected", "True for the model that the fitting stages selected"),
        COVERAGE,
        PURE_RATE,
        number("commercial_rate", "The pure rate with its loads", FRACTION),
        number("numerical_error", "Estimated integration error of the pure rate", FRACTION),
        number("lower", "Lower end of the pure rate's interval, with `uncertainty`", FRACTION),
        number("upper", "Upper end of that interval", FRACTION),
        number(
            "expected", "Expected yield, revenue or index that the terms refer to", "the index's"
        ),
        LIABILITY,
        number("pure_premium", "Pure rate × liability", MONEY),
        number("load", "Commercial premium less pure premium", MONEY),
        number("subsidy", "The part of the commercial premium that others pay", MONEY),
        number("farmer_premium", "Commercial premium less subsidy", MONEY),
        *MONEY_UNIT,
        STATUS,
    ),
    lambda study: study.contracts,
)
BANDS = Table(
    "bands",
    "A `quartile_bands` premium band by band. Its row in `premiums` is the sum of the bands.",
    (
        CONTRACT,
        REGION,
        MODEL,
        INFERENCE,
        flag("selected", "True for the selected copula"),
        integer("band", "Quartile of the index; 1 is the lowest", "rank"),
        number("upper_edge", "Index value that ends the band", "the series' unit"),
        integer("count", "Observations in the band"),
        number("observation_share", "Their share of all observations", FRACTION),
        number("loss_share", "The band's share of total loss", FRACTION),
        number("pure_rate", "The two shares × discount", FRACTION),
        number("pure_premium", "Pure rate × sum insured", "that of `sum_insured`"),
    ),
    lambda study: any(terms.rate_is_formula for terms in study.contracts.values()),
)
RECOMMENDATION = Table(
    "recommendation",
    "What each recommended rate is made of: the sum of weight × pure rate over its parts.",
    (
        CONTRACT,
        REGION,
        COVERAGE,
        text(
            "part",
            "A part of the forecast of the contract's first series: `own_errors`, `heavy_tailed`, "
            "`atoms`, and what is borrowed from `neighbours` or `other_regions`",
        ),
        number("weight", "Its weight", FRACTION),
        PURE_RATE,
    ),
    lambda study: study.contracts and study.recommended,
)
VINES = Table(
    "vines",
    "The pair copulas behind each contract whose series are not the study's `pairs`: those of a "
    "vine, or the one copula of two series that is selected.",
    (
        CONTRACT,
        REGION,
        INFERENCE,
        integer("n", "Times that all the series have"),
        integer("tree", "1 joins two series; 2 joins two given a third, and so on", "rank"),
        text("series_1", "First series of the pair"),
        text("series_2", "Second series of the pair"),
        text("given", "Series that the pair is conditioned on"),
        text("family", "Copula family, chosen by AIC in a vine"),
        integer("rotation", "Its rotation", "degrees"),
        number("parameter", "Dependence parameter"),
        number("df", "Degrees of freedom of a t copula"),
        number("delta", "Second parameter δ of BB1 and BB7"),
        number("tau", "Kendall's tau"),
    ),
    lambda study: any(_is_joined_apart(t.within(study), study) for t in study.contracts.values()),
)
MOVED = ("yield_moved", "price_moved")
TERMS = Table(
    "terms",
    "Each contract's terms in each region, as amounts. A line pays `per_unit` for each unit beyond "
    "its trigger, up to `limit`, and `limit` at or beyond its exit. Of steps, the largest that is "
    "passed is paid. Parts add up to at most the liability. A guarantee is that of the burn rate; "
    "where the quoted rate has another, `recorded` holds it, and that one is sold and settled. "
    "A payout of any other shape has no trigger here, and is in `schedule_samples`.",
    (
        CONTRACT,
        REGION,
        COVERAGE,
        PART,
        integer("step", "Number of the step, from the mildest; null for a line", "rank"),
        text("series", "What it is written on; a revenue is its series joined by ×"),
        text("peril", "`deficit` or `excess`"),
        number("expected", "Expected yield, revenue or index", INDEX_UNIT),
        number("trigger", "Payment starts beyond this", INDEX_UNIT),
        number("exit", "The limit is paid at or beyond this", INDEX_UNIT),
        number("per_unit", "Paid for each unit beyond the trigger", "money per unit of the index"),
        number("limit", "The most that this line or step pays", MONEY),
        LIABILITY,
        number(
            "normal", "Where the index is a percentage of normal, that normal", "the raw index's"
        ),
        flag("whole", "True where the index is a count, settled at the nearest whole number"),
        integer("decimals", "Where the share of the limit that is paid is rounded, to how many"),
        number("yield_moved", "Factor that takes the restated yield to a far forecast", "ratio"),
        number("price_moved", "The same for the price; both are null where none is used", "ratio"),
        number("expected_yield", "For a revenue", "the yield's"),
        number("expected_price", "For a revenue; 1 for a price change", "the price's"),
        number("price_cap", "The highest price that counts; null for no cap", "the price's"),
        flag("harvest_price", "Trigger, exit and limit rise with a price above the expected"),
        number("market_price", "The price that `expected_price` stands for", "`price_unit`"),
        number("unit_value", "Money for one unit of the yield × the price series", MONEY),
        number("volatility", "The price's stated log standard deviation, for the rating year"),
        number("tau", "The stated Kendall's tau of yield and price"),
        *MONEY_UNIT,
        number(
            "farm_spread",
            "Where the terms apply to a farm's yield: its sd around the region's",
            "share of the region's expected yield",
        ),
        STATUS,
        json_text(
            "settings",
            "For the settlement: the keys of the `contract`, those that say how each of its "
            "`series` is measured, their `units`, and a list's `region_trigger`",
        ),
        json_text(
            "recorded",
            "For the settlement, what the region's records gave: each of its `series`' normal and "
            "gauge, the level and approved yield of its `farms`, what the `quoted` rate expects if "
            "that differs, and for a payout without a trigger here, the `outlooks` of its series",
        ),
    ),
    _has_a_payout,
)
PAYOUTS = Table(
    "payouts",
    "What each restated time would have paid under `terms`. The mean of `total`, discounted, is "
    "the burn rate. Where farms are insured, it is the mean payout of the region's farms.",
    (
        CONTRACT,
        REGION,
        COVERAGE,
        TIME,
        PART,
        number("index", "Restated index, yield or revenue; null for a sum of parts", INDEX_UNIT),
        number("price", "For a revenue, the restated price after any cap", "the price's"),
        number("payout", "Share of the contract's liability, not discounted", FRACTION),
    ),
    _has_a_payout,
)
SCHEDULE_SAMPLES = Table(
    "schedule_samples",
    "The payout of each contract that does not draw its own schedule, along each of its series "
    "with any others at their means. The terms are those of the burn rate.",
    (
        CONTRACT,
        REGION,
        COVERAGE,
        text("series", "The series that varies"),
        number("index", "Its value. The payout is a line from one row to the next", INDEX_UNIT),
        number("payout", "Share of the contract's liability, not discounted", FRACTION),
    ),
    lambda study: any(describe(terms).is_sampled for terms in study.contracts.values()),
)
SOLVED_TRIGGERS = Table(
    "solved_triggers",
    "How far each region's triggers were moved to meet `target_rate`. `terms` has the amounts.",
    (
        CONTRACT,
        REGION,
        text("model", "Whose rate meets the target: `recommended`, `selected` or `burn`"),
        number("target_rate", "The rate that was aimed at", FRACTION),
        number(
            "shift",
            "The distance from an exit to its trigger is multiplied by exp(shift). A trigger "
            "without an exit moves toward paying by this many standard deviations",
        ),
        STATUS,
    ),
    lambda study: any(terms.target for terms in study.contracts.values()),
)
STATED_TERMS = Table(
    "stated_terms",
    "What the contracts' terms take from files: expected yields, volatilities, and their series' "
    "units.",
    (
        CONTRACT,
        text("term", "`expected_yield`, `volatility` or `unit`"),
        text("series", "For a unit, its series"),
        text("region", "For an expected yield, its region"),
        text("time", "For a volatility, its year"),
        number("value", "The expected yield, or the volatility as the file has it", "`unit`"),
        text("unit", "Of the series or the expected yield; null for a fraction, or if not known"),
        text("file", "Raw file that the value comes from, relative to `data_dir`"),
    ),
    lambda study: any(terms.expectation_rule for terms in study.contracts.values()),
)

TABLES = (
    STATED_TERMS,
    PREMIUMS,
    BANDS,
    RECOMMENDATION,
    VINES,
    TERMS,
    PAYOUTS,
    SCHEDULE_SAMPLES,
    SOLVED_TRIGGERS,
)
