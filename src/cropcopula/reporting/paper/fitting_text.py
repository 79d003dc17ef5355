"""What the run did to its data, up to the selected copulas, in the words of a methods section."""

from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import LiteralString

from cropcopula.core.config.inputs import Neighbours
from cropcopula.core.config.series import AUTO, Series
from cropcopula.core.status import BOUNDARY, FITTED
from cropcopula.core.words import counted, level, listing, spoken
from cropcopula.fitting.copulas.vuong import CORRECTIONS
from cropcopula.reporting.contract_words import series_in_words
from cropcopula.reporting.results import StudyResults
from cropcopula.reporting.typeset.prose import Maths, Prose, joined, listed, prose

Paragraphs = Iterator[Prose | Maths]

TRENDS: dict[str, LiteralString] = {
    "none": "no trend",
    "linear": "a linear trend, by least squares",
    "quadratic": "a quadratic trend, by least squares",
    "robust": "a linear trend, by the M-estimator of @huber1964",
    "spline": "a linear spline with knots at a third and two thirds of the years, by the "
    "M-estimator of @huber1964",
    "local": "a local linear trend, estimated for each year from all the others",
}
SCALINGS: dict[str, LiteralString] = {
    "proportional": "in proportion to the trend, with $γ = 1$ [@gallagher1987]",
    "additive": "additively, with $γ = 0$",
    "estimated": "with one $γ$ between 0 and 1 that was estimated from all regions together",
}
MARGIN_SOURCES: dict[str, LiteralString] = {
    "skew_normal": "skew-normal [@azzalini1985]",
    "skew_t": "skew-$t$ [@azzalini2003]",
    "olln": "odd log-logistic normal or OLLN [@braga2016]",
    "normal_mixture": "a mixture of two normals",
    "kernel": "a Gaussian kernel estimate with the bandwidth of @silverman1986 and the record’s "
    "variance",
    "empirical": "the empirical distribution",
}
CRITERIA: dict[str, LiteralString] = {
    "a_star": "$A^*$",
    "w_star": "$W^*$",
    "loo": "leave-one-out deviance (LOO)",
}
INFERENCES: dict[str, LiteralString] = {
    "ranks": "Inference on ranks maximises the pseudo-likelihood of the pseudo-observations {}. "
    "Its standard errors allow for the ranks [@genest1995]; where a series has a mass of tied "
    "values, the likelihood is censored there and they come from a jackknife.",
    "parametric": "Parametric inference maximises the likelihood given the selected margins, which "
    "is the method of inference functions for margins [@joe1996]. Its standard errors come from a "
    "jackknife that refits both margins and the copula.",
}
TESTS: dict[str, LiteralString] = {
    "cvm": "the Cramér-von Mises statistic $S_n$ between the empirical and the fitted copula "
    "[@genest2009]",
    "kendall": "the Cramér-von Mises statistic $S_K$ of Kendall’s process [@genest2006]",
    "kernel": "a kernel score, the weighted squared gap between kernel-smoothed distribution "
    "functions of the data and of simulated samples",
}


def data_text(results: StudyResults) -> Paragraphs:
    study, inventory, times = results.study, results["inventory"], results["observations"]["time"]
    where = f" for {counted(len(results.names), 'region')}" if results.names else ""
    kind = f"{'simulated, ' * results.simulated}{study.frequency}"
    sentences = [f"The data are {kind} series{where}, from {times.min()} to {times.max()}."]
    sentences += [_series_sentence(results, name, series) for name, series in study.series.items()]
    left_out = (~inventory["status"].isin(FITTED)).sum()
    sentences.append(
        f"A record or a pair needed {study.min_observations} observations to be used, and "
        f"{left_out or 'none'} of the records {'was' if left_out < 2 else 'were'} left out."
    )
    yield joined(sentences)


def _series_sentence(results: StudyResults, name: str, series: Series) -> str:
    observations = results["observations"]
    # Without their folders, which may be those of the author's machine.
    paths = observations.loc[observations["series"] == name, "file"].dropna().unique()
    files = listing(PurePath(path).name for path in paths)
    unit = f", whose unit is {results.units[name]}," if name in results.units else ""
    read = f" was read from {files}" if files else " was made from the others"
    built = f" It is {words}." if (words := series_in_words(series)) else ""
    built = built if built.startswith(" It is the ") else built.replace(" is ", " is taken ", 1)
    shared = ", and serves every region" * (name in results.shared_series and bool(results.names))
    return f"The series {named(name, results.series_titles)}{unit}{read}{shared}.{built}"


def named(name: str, titles: Mapping[str, str]) -> str:
    """A series or a contract as the tables call it, with its title if it has one."""
    return f"“{name}”" + f" ({titles[name]})" * (titles[name] != name.replace("_", " "))


def trend_text(results: StudyResults) -> Paragraphs:
    trends = results["trends"]
    fitted = trends[trends["status"].isin(FITTED)]
    sentences: list[str | Prose] = []
    for name, own in fitted.groupby("series", sort=False):
        series = results.study.series[str(name)]
        kinds = own["trend"].value_counts(sort=False)
        given = listed(
            prose(
                "{}{}", prose(TRENDS[str(kind)]), f" in {counted(n, 'region')}" * (len(kinds) > 1)
            )
            for kind, n in kinds.items()
        )
        tested = ", as chosen by tests for drift and for a bend" * (series.trend == AUTO)
        sentences.append(prose("The series “{}” was given {}{}.", str(name), given, tested))
        moving = own[own["trend"] != "none"]
        if len(moving):
            first, last = (int(year) for year in moving["rating_year"].agg(["min", "max"]))
            years = (
                f"each region’s own last year, {first} to {last}," if first < last else f"{first}"
            )
            how = listed(prose(SCALINGS[scaling]) for scaling in moving["scaling"])
            tested = ", as chosen by a test of its spread" * (series.scaling == AUTO)
            sentences.append(prose("It was restated at the level of {} {}{}.", years, how, tested))
    if (fitted["trend"] != "none").any():
        yield prose(
            "With the trend $f_t$, and its level $L$ in the rating year, each value $y_t$ was "
            "restated as"
        )
        yield Maths("x_t = L + (y_t − f_t)(L / f_t)^γ.")
    yield joined(sentences)
    yield prose(
        "The restated series and their squares were tested for serial correlation up to lag {} "
        "[@ljung1978]. Normality was tested by the Kolmogorov-Smirnov distance, with and without "
        "the correction of @lilliefors1967.",
        str(results.study.ljung_box_lag),
    )


def margin_text(results: StudyResults) -> Paragraphs:
    study, margins = results.study, results["margins"]
    sentences: list[str | Prose] = []
    cited: set[str] = set()
    for name, own in margins.dropna(subset="family").groupby("series", sort=False):
        families = [
            prose(MARGIN_SOURCES[f]) if f in MARGIN_SOURCES and f not in cited else spoken(f)
            for f in own["family"].unique()
        ]
        cited.update(own["family"])
        were = "candidates were" if len(families) > 1 else "margin was"
        sentences.append(prose("For “{}”, the {} {}.", str(name), were, listed(families)))
        if own["parameters"].dropna().astype(str).str.contains("zero_share").any():
            sentences.append("Its zeros were a point mass, with their observed share.")
        if study.series[str(name)].margins == [AUTO]:
            sentences.append(
                prose(
                    "A fit that $A^*$ rejects at 1%, or that puts weight on negative values which "
                    "the series cannot take, was passed over."
                )
            )
    if margins["loglik"].isna().all():
        yield joined(sentences)
        return
    sentences.append(
        "Parametric families were fitted to the restated values by maximum likelihood."
    )
    criterion = study.select.margin
    sentences.append(
        prose(
            "Fits were compared by the corrected Akaike criterion [@burnham2002], the Bayesian "
            "criterion [@schwarz1978] and the statistics $A^*$ and $W^*$ of @chen1995. The one "
            "with the lowest {} was selected.",
            prose(CRITERIA[criterion]) if criterion in CRITERIA else spoken(criterion),
        )
    )
    if criterion != "loo" and margins["loo"].notna().any():
        sentences.append(
            "Wherever a margin without a count of parameters competed, the leave-one-out deviance "
            "(LOO) took the place of that criterion."
        )
    if (margins["status"] == BOUNDARY).any():
        sentences.append(
            "A fit on a boundary of its family competed with the others."
            if study.select.boundary_margins
            else "A fit on a boundary of its family was selected only where there was no other."
        )
    yield joined(sentences)


def copula_text(results: StudyResults) -> Paragraphs:
    study, pairs = results.study, results.study.pairs
    assert pairs is not None
    paired = f"“{pairs.x}” was paired with “{pairs.y}”"
    if pairs.neighbours:
        paired = f"“{pairs.x}” in one region was paired with “{pairs.y}” in another"
        paired += f", for {_neighbours(pairs.neighbours)}"
    elif len(results.names) > 1:
        paired += " within each region"
    left_out = (~results["pairs"]["status"].isin(FITTED)).sum()
    yield prose(
        "The series {}, over the times that both have. That gave {}{}. By the theorem of "
        "@sklar1959, a pair’s joint distribution is a copula $C$ of its margins $F$ and $G$:",
        paired,
        counted(len(results["pairs"]), "pair"),
        f", of which {left_out:,} could not be used" if left_out else "",
    )
    yield Maths("H(x, y) = C(F(x), G(y); θ).")
    families = listing(map(spoken, study.copulas), most=None)
    were = "families fitted were" if len(study.copulas) > 1 else "family fitted was"
    sentences: list[str | Prose] = [prose("The {} {}.", were, families)]
    if "t" in study.copulas:
        df = f"fixed at {study.t_df:g}" if study.t_df else "estimated"
        sentences.append(prose("The degrees of freedom $ν$ of the $t$ copula were {}.", df))
    ranks = (Maths(study.pseudo_observations.replace("-", "−")),)
    sentences += [prose(INFERENCES[inference], ranks) for inference in study.inference]
    sentences.append(
        prose(
            "A parameter on a limit of its range has no standard error. Kendall’s $τ$ and the "
            "tail dependence coefficients $λ_L$ and $λ_U$ follow from each fitted copula "
            "[@joe2014]."
        )
    )
    yield joined(sentences)


def _neighbours(rule: Neighbours) -> str:
    if rule.within_km:
        return f"regions within {rule.within_km:g} km of each other"
    derived = {"boundaries": "regions whose outlines touch", "all": "every two regions"}
    return derived.get(rule.derive or "", "the neighbours that a file lists")


def selection_text(results: StudyResults) -> Paragraphs:
    study = results.study
    if gof := study.gof:
        tests = listed(prose("by {}", prose(TESTS[test])) for test in gof.tests)
        sentences: list[str | Prose] = [prose("Goodness of fit was measured {}.", tests)]
        sentences.append(f"Each test had {counted(gof.replicates, 'simulated sample')}.")
        methods = set(results["gof"].dropna(subset="p_value")["method"])
        if "multiplier" in methods:
            sentences.append(
                prose(
                    "Where it holds, for a fit on ranks without ties, the $p$-value of $S_n$ came "
                    "from the multiplier method [@kojadinovic2011]."
                )
            )
        if "bootstrap" in methods:
            sentences.append(
                prose(
                    "The {}$p$-values came from a parametric bootstrap that refits each sample "
                    "and gives it the data’s ties [@kojadinovic2017].",
                    "other " * ("multiplier" in methods),
                )
            )
        yield joined(sentences)
    criterion = study.select.copula
    rule = prose("The copula with the lowest {} was selected.", spoken(criterion))
    if len(study.inference) > 1:
        rule = prose(
            "Selection followed @duarte2019. Within each inference, the copula with the lowest {} "
            "was taken. If both were of one family, the lower value decided. If not, Vuong’s "
            "interval did, and where that held zero, the lower $S_n$.",
            spoken(criterion),
        )
    compared = prose(
        "Models were compared by the test of @vuong1989, with {} for the number of parameters. Its "
        "95% interval is for the mean log-likelihood ratio.",
        f"the {spoken(criterion)} correction" if criterion in CORRECTIONS else "no correction",
    )
    yield joined([rule, compared if "vuong" in results else ""])


def distance_text(results: StudyResults) -> Paragraphs:
    distance = results.study.distance
    assert distance is not None
    yield prose(
        "All pairs of regions were pooled by band of great-circle distance. In each band, "
        "Kendall’s $τ$ and the tails were counted from the restated series’ ranks, with no copula "
        "fitted. Here $P_L$ is the chance that a region is in the lowest {} of its years when the "
        "other is, and $P_U$ the same for the highest. They are not tail dependence coefficients, "
        "which are their limits as that share goes to zero. The {} intervals, and the test that "
        "the two tails are equal, come from {} of whole years.",
        level(distance.tail),
        level(distance.level),
        counted(distance.replicates, "resample"),
    )
