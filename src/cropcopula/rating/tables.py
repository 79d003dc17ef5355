"""Tables of the pricing stage."""

from cropcopula.artifacts.definition import (
    CONTRACT,
    COVERAGE,
    FRACTION,
    REGION,
    STATUS,
    Table,
    flag,
    integer,
    number,
    text,
)

RECOMMENDED = "recommended"
MONEY = "that of the liability"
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
        number("liability", "The amount insured", "`sum_insured`, else yield × price"),
        number("pure_premium", "Pure rate × liability", MONEY),
        number("load", "Commercial premium less pure premium", MONEY),
        number("subsidy", "The part of the commercial premium that others pay", MONEY),
        number("farmer_premium", "Commercial premium less subsidy", MONEY),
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
    lambda study: any(terms.type == "quartile_bands" for terms in study.contracts.values()),
)
RECOMMENDATION = Table(
    "recommendation",
    "What each recommended rate is made of: the sum of weight × pure rate over its parts.",
    (
        CONTRACT,
        REGION,
        COVERAGE,
        text("part", "The margins of a model of its own data, `neighbours` or `other_regions`"),
        number("weight", "Its weight", FRACTION),
        PURE_RATE,
    ),
    lambda study: study.contracts and study.recommended,
)
VINES = Table(
    "vines",
    "The pair copulas of the vine behind each contract on three or more series.",
    (
        CONTRACT,
        REGION,
        INFERENCE,
        integer("n", "Times that all the series have"),
        integer("tree", "1 joins two series; 2 joins two given a third, and so on", "rank"),
        text("series_1", "First series of the pair"),
        text("series_2", "Second series of the pair"),
        text("given", "Series that the pair is conditioned on"),
        text("family", "Copula family, chosen by AIC"),
        integer("rotation", "Its rotation", "degrees"),
        number("parameter", "Dependence parameter"),
        number("df", "Degrees of freedom of a t copula"),
        number("tau", "Kendall's tau"),
    ),
    lambda study: any(len(terms.within(study).variables) > 2 for terms in study.contracts.values()),
)

TABLES = (PREMIUMS, BANDS, RECOMMENDATION, VINES)
