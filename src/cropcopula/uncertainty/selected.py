"""The rates that get an interval: the selected model's and the recommended one."""

from collections.abc import Iterator

from cropcopula.config.contract import ContractTerms
from cropcopula.config.study import Study
from cropcopula.contracts.payout import PayoutContract
from cropcopula.models.region_model import RegionModel, RegionModels
from cropcopula.models.stored import StoredFits
from cropcopula.rating.candidates import Candidate, fitted_models
from cropcopula.rating.credibility import Neighbours
from cropcopula.rating.rates import Priced, price_model
from cropcopula.rating.recommended import recommend
from cropcopula.rating.stage import NO_MODEL
from cropcopula.rating.tables import RECOMMENDED
from cropcopula.status import FITTED


def price_selected(
    study: Study, contract: ContractTerms, record: RegionModel | str, exact: bool
) -> Priced:
    """The selected model with its rates, or the reason why there are none."""
    if isinstance(record, str):
        return Priced(Candidate(NO_MODEL, None), None, record)
    models = fitted_models(record)
    for model in models:
        if model.selected:
            return price_model(contract, record, model, study.pseudo_observations, exact)
    reasons = dict.fromkeys(model.status for model in models if model.status not in FITTED)
    return Priced(Candidate(NO_MODEL, None), None, "; ".join(reasons) or "no model could be fitted")


def headline_rates(
    study: Study,
    contract: ContractTerms,
    records: RegionModels,
    neighbours: Neighbours,
    exact: bool,
) -> Iterator[tuple[str | None, Priced]]:
    """Each region's selected rates, and then its recommended rates if the contract has them."""
    recommended = {}
    if study.recommended and isinstance(contract, PayoutContract):
        recommended = recommend(contract, records, neighbours, study.recommended, exact=exact)
    model = Candidate(RECOMMENDED, None)
    for region, record in records.items():
        yield region, price_selected(study, contract, record, exact)
        if isinstance(found := recommended.get(region), str):
            yield region, Priced(model, None, found)
        elif found:
            yield region, Priced(model, found.rates, model.status)


def chosen_contracts(study: Study) -> dict[str, ContractTerms]:
    """The contracts that this stage works on, with their defaults filled in."""
    names = (study.uncertainty and study.uncertainty.contracts) or study.contracts
    return {name: study.contracts[name].within(study) for name in names}


def records_by_contract(study: Study, fits: StoredFits, seed: int) -> dict[str, RegionModels]:
    contracts = chosen_contracts(study)
    return {name: fits.records(study, contract, seed) for name, contract in contracts.items()}
