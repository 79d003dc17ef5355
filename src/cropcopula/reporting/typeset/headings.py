"""The heading of a column in print, with the field's symbols."""

from typing import LiteralString

from cropcopula.reporting.typeset.prose import Prose, joined, prose

# A column's name is read as the longest of these that fit, from the left, and other words as such.
_PHRASES: dict[str, LiteralString] = {
    "n": "$n$",
    "z": "$z$",
    "p_value": "$p$",
    "r2": "$R^2$",
    "adj_r2": "adjusted $R^2$",
    "exponent": "$γ$",
    "q1": "$Q_1$",
    "q3": "$Q_3$",
    "sd": "SD",
    "std_error": "SE",
    "loglik": "$ℓ$",
    "aic": "AIC",
    "aicc": "AICc",
    "bic": "BIC",
    "loo": "LOO",
    "a_star": "$A^*$",
    "w_star": "$W^*$",
    "parameter": "$θ$",
    "delta": "$δ$",
    "delta_std_error": "SE($δ$)",
    "df": "$ν$",
    "tau": "$τ$",
    "lower_tail": "$λ_L$",
    "upper_tail": "$λ_U$",
    "sn": "$S_n$",
    "rmse": "RMSE",
    "kendall": "Kendall’s $τ$",
    "kendall_p_value": "$p(τ)$",
    "spearman": "Spearman’s $ρ_S$",
    "spearman_p_value": "$p(ρ_S)$",
    "ljung_box_statistic": "$Q$",
    "ljung_box_p_value": "$p(Q)$",
    "ljung_box_squared_statistic": "$Q_2$",
    "ljung_box_squared_p_value": "$p(Q_2)$",
    "ks_normal_statistic": "$D$",
    "ks_normal_p_value": "$p(D)$",
    "lilliefors_p_value": "Lilliefors $p$",
    "cvm_test_statistic": "$S_n$",
    "cvm_test_p_value": "$p(S_n)$",
    "kendall_test_statistic": "$S_K$",
    "kendall_test_p_value": "$p(S_K)$",
    "kernel_test_statistic": "kernel score",
    "region_x": "region of $x$",
    "region_y": "region of $y$",
    "pml_10": "$PML_{10}$",
    "pml_100": "$PML_{100}$",
    "pml_250": "$PML_{250}$",
    "tvar_100": "$TVaR_{100}$",
    "crps": "CRPS",
    "km": "km",
}
# Where an artifact gives a name another meaning. λ is a limit, and no chance at a finite threshold.
_PHRASES_OF: dict[str, dict[str, LiteralString]] = {
    "distance_bands": {"lower_tail": "$P_L$", "upper_tail": "$P_U$"},
}


def heading_of(name: str, artifact: str = "") -> Prose:
    """Of a column of this artifact: `lower_tail_mean` as λ with L below it, then `mean`."""
    symbols = _PHRASES | _PHRASES_OF.get(artifact, {})
    words, phrases = name.split("_"), []
    while words:
        known = (n for n in range(len(words), 0, -1) if "_".join(words[:n]) in symbols)
        count = next(known, 0)
        phrases.append(prose(symbols["_".join(words[:count])]) if count else (words[0],))
        del words[: count or 1]
    first, *rest = joined(phrases)
    return (first[:1].upper() + first[1:] if isinstance(first, str) else first, *rest)
