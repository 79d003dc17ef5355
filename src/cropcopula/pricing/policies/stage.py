"""The quotes of a study, from the tables of its earlier stages."""

from collections.abc import Callable

import pandas as pd

from cropcopula.core.config.study import Study
from cropcopula.core.status import OK
from cropcopula.fitting.forecasts.borrowing import neighbours_of
from cropcopula.pricing.models.stored import StoredFits
from cropcopula.pricing.policies.own_terms import RecordedFarms
from cropcopula.pricing.policies.quotes import ModelledContract, quote_policies


def quote_study(
    study: Study, has: Callable[[str], bool], read: Callable[[str], pd.DataFrame], seed: int
) -> pd.DataFrame:
    """The `quotes` table, from whatever can read the study's tables by name."""
    policies, fits = read("policies"), StoredFits.read(has, read)
    neighbours = neighbours_of(read("neighbours"))
    rated = {}
    for name in policies.loc[policies["status"] == OK, "contract"].unique():
        terms = study.contracts[name].within(study)
        rated[name] = ModelledContract(study, terms, fits.models(study, terms, seed, neighbours))
    farms = RecordedFarms.read(has, read)
    assert study.policies
    return quote_policies(policies, rated, seed, study.policies.region_trigger or (), farms)
