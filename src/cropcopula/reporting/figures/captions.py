"""Where each kind of figure goes in the report, how to read it, and what it is drawn from."""

from typing import NamedTuple


class Caption(NamedTuple):
    section: str
    sources: tuple[str, ...]
    text: str


CAPTIONS = {
    "rate_map": Caption(
        "premiums", ("premiums",), "Darker is dearer. A grey region has no rate. North is up."
    ),
    "coverage": Caption(
        "data",
        ("observations",),
        "A full bar is every region; a short or missing one is a gap in the data.",
    ),
    "series": Caption(
        "trends", ("detrended",), "The blue values are the ones that the margins are fitted to."
    ),
    "series_spread": Caption(
        "trends", ("detrended",), "Where the whole band dips, the regions had a bad year together."
    ),
    "diagnostics": Caption(
        "diagnostics",
        ("diagnostics",),
        "Left of the dashed line, the test rejects at the 5% level. Where an assumption holds, "
        "p-values spread evenly; the normality test, which takes the fitted normal as given, "
        "leans to the right.",
    ),
    "margins": Caption(
        "margins",
        ("margins", "detrended"),
        "Each density over a histogram of the restated values. A good fit follows the diagonal of "
        "the QQ plot; a point below it at the left is a worse year than the margin expects.",
    ),
    "margin_choice": Caption(
        "margins",
        ("margins", "detrended"),
        "The QQ plot pools every region's values, each scored under its own selected margin. "
        "Points below the diagonal at the left are worse years than the margins expect.",
    ),
    "copula": Caption(
        "copulas",
        ("pairs", "copulas", "detrended"),
        "Dark points are the restated observations, and then their ranks; pale points are 5,000 "
        "draws from the fitted copula. The lower left corner is where both are low together.",
    ),
    "dependence": Caption(
        "copulas",
        ("pairs", "copulas", "detrended"),
        "Up to 5,000 observed ranks from up to 500 pairs taken at random, beside as many drawn "
        "from each pair's selected copula. A denser lower left corner among the observed means "
        "that joint lows are understated. Ranks are jittered within their step.",
    ),
    "copula_map": Caption(
        "selection",
        ("copulas",),
        "A pair of neighbours is a link between them. The Gaussian, Frank and Gumbel families have "
        "a lower tail coefficient of zero by construction, so it reflects the choice of family.",
    ),
    "rank_shares": Caption(
        "selection",
        ("rank_shares",),
        "Numbers are percentages of pairs, and rank 1 is the best fit. RMSE ranks as the "
        "Cramér-von Mises statistic does.",
    ),
    "gof": Caption(
        "selection",
        ("gof",),
        "The dashed line is 5%: a true family is rejected for about that share of pairs.",
    ),
    "distance": Caption(
        "distance",
        ("distance_bands",),
        "Each point pools all pairs of regions in a band of distance. A tail is the chance that "
        "one region is in it when the other is. No copula is fitted for the points; the lines are "
        "what two families give for the same years and tau.",
    ),
    "rate_curves": Caption(
        "premiums",
        ("premiums",),
        "The gap between the lines is the part of the rate that depends on the choice of model.",
    ),
    "model_rates": Caption(
        "premiums",
        ("premiums",),
        "The gap between the points is the part of the rate that depends on the choice of model.",
    ),
    "mean_curves": Caption(
        "premiums",
        ("premiums",),
        "Each line is a mean over the regions that have every rate shown.",
    ),
    "mean_rates": Caption(
        "premiums", ("premiums",), "Each model is shown over the regions that it could price."
    ),
    "intervals": Caption(
        "uncertainty",
        ("premiums",),
        "Regions whose intervals overlap widely may not differ in risk at all.",
    ),
    "fan": Caption(
        "forecasts",
        ("forecast_history", "forecasts"),
        "The band is where each year was expected, given the years before it: about one dot in "
        "ten should lie outside. The bars on the right are the forecast that is priced.",
    ),
    "calibration": Caption(
        "backtest",
        ("forecast_scores",),
        "A calibrated forecast follows the diagonal; a curve above it had forecasts that were too "
        "high. Regions share their weather, so twenty years leave any curve a few points off.",
    ),
    "weights": Caption(
        "recommended",
        ("recommendation",),
        "Numbers are weights in percent. A region borrows more the shorter its series, and less "
        "the more its spread differs from its lenders'.",
    ),
    "sensitivity": Caption(
        "uncertainty",
        ("sensitivity",),
        "Each point is the selected model's rate under one other option, as a median over regions. "
        "The longest bar is the choice that matters most.",
    ),
    "backtest": Caption(
        "backtest",
        ("backtest", "backtest_scores"),
        "Each rate is set before its year is known. A fair one keeps pace with what was paid, "
        "for a loss ratio of 1; the ranges are 90% intervals from resampling whole years.",
    ),
    "basis_risk": Caption(
        "basis_risk",
        ("basis_risk",),
        "On the left, 0% is no better than having no cover and 100% is as good as cover on the "
        "yield itself.",
    ),
    "households": Caption(
        "households",
        ("households", "household_seasons"),
        "Left: a household above 0 is better off with the policy. Right: the households that had "
        "a loss in each season, and how many of them the policy would have paid.",
    ),
    "exceedance": Caption(
        "portfolio",
        ("portfolio_exceedance", "portfolio"),
        "Left: the loss reached once in so many years, shaded two simulation errors either way. "
        "Right: the spread that each model expects of a history this long. A range that misses "
        "its vertical line, which is that of history restated the model's way, misjudges it.",
    ),
    "book_history": Caption(
        "portfolio",
        ("portfolio_history",),
        "Each year is restated at today's level. A tall bar hit many regions at once.",
    ),
    "tail_shares": Caption(
        "portfolio",
        ("portfolio_tail_shares", "portfolio_regions"),
        "A bar that passes its diamond is a region that weighs more in the worst 1% of years than "
        "it does in the book.",
    ),
    "season": Caption(
        "season",
        ("season_paths", "sold_terms"),
        "Grey is past seasons as they were recorded, and blue this one completed with their days; "
        "each has its median and its band. What counts is where the line ends against the trigger.",
    ),
    "design": Caption(
        "design",
        ("design_payouts", "design_scores"),
        "Left: means over the regions. A good cover pays where the bars are tall. Right: a "
        "diamond far beyond its bar is a design that has learnt its own years by heart.",
    ),
    "verdicts": Caption(
        "replication",
        ("replication",),
        "Labels are counts. The table below says why each number that is not comparable is not.",
    ),
    "readings": Caption(
        "replication",
        ("rate_readings",),
        "Each line prices the paper's copula under one reading of the expected yield and price "
        "(colour) and of what coverage applies to (dashes). A reading that explained the paper "
        "would pass through the points.",
    ),
    "winners": Caption(
        "replication",
        ("criterion_ranks",),
        "Numbers are percentages of pairs. A finding about the rain, rather than about the "
        "criterion, would show in every bar.",
    ),
    "tails": Caption(
        "replication",
        ("tail_estimates",),
        "No copula is fitted for the points. The lines are what each family gives for the same "
        "years and tau, so even the Gaussian, which has no tail dependence, is well above zero. "
        "Droughts that are more shared than wet years would put the last panel above zero.",
    ),
    "confusion": Caption(
        "replication",
        ("confusion",),
        "Each row is samples from one known family. A criterion that can be trusted has a dark "
        "diagonal; a dark column is a family that it picks whatever the truth.",
    ),
}
