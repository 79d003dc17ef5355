"""The rates that get an interval: the selected model's and the recommended one."""

from collections.abc import Iterator

from cropcopula.config.contract import ContractTerms
from cropcopula.config.study import Study
from cropcopula.contracts.payout import PayoutContract
from cropcopula.models.candidates import Candidate
from cropcopula.models.region_model import RegionModels
from cropcopula.models.stored import StoredFits
from cropcopula.rating.credibility import Neighbours
from cropcopula.rating.rates import Priced, price
from cropcopula.rating.recommended import recommend
from cropcopula.rating.tables import RECOMMENDED


def headline_rates(
    study: Study,
    contract: ContractTerms,
    models: RegionModels,
    neighbours: Neighbours,
    exact: bool,
) -> Iterator[tuple[str | None, Priced]]:
    """Each region's selected rates, and then its recommended rates if the contract has them."""
    recommended = {}
    if study.recommended and isinstance(contract, PayoutContract):
        recommended = recommend(contract, models, neighbours, study.recommended, exact=exact)
    candidate = Candidate(RECOMMENDED, None)
    for region, model in models.items():
        yield region, price(contract, model, exact=exact)
        if isinstance(found := recommended.get(region), str):
            yield region, Priced(candidate, None, found)
        elif found:
            yield region, Priced(candidate, found.rates, candidate.status)


def chosen_contracts(study: Study) -> dict[str, ContractTerms]:
    """The contracts that this stage works on, with their defaults filled in."""
    names = (study.uncertainty and study.uncertainty.contracts) or study.contracts
    return {name: study.contracts[name].within(study) for name in names}


def models_by_contract(study: Study, fits: StoredFits, seed: int) -> dict[str, RegionModels]:
    contracts = chosen_contracts(study)
    return {name: fits.models(study, contract, seed) for name, contract in contracts.items()}
