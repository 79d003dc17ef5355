"""The laws of a contract, tried on its terms over a wide range of outcomes."""

from collections.abc import Iterator

import numpy as np

from cropcopula.analysis.laws.law import LawTrial, agreement
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.errors import InputError
from cropcopula.core.streams import stream
from cropcopula.pricing.contracts.plugged import trial_outcomes, trial_payouts
from cropcopula.pricing.contracts.schedule import UnpriceableError

OUTCOMES = 20_000


def contract_laws(contract: ContractTerms) -> Iterator[LawTrial]:
    outcomes = trial_outcomes(contract, stream(0, "laws of a contract"), OUTCOMES)
    bounded, insures = "the payout is from 0 to the liability", "the liability is positive"
    try:
        paid = trial_payouts(contract, outcomes)
    except UnpriceableError as reason:
        yield LawTrial(insures, str(reason))
        return
    except InputError as error:
        yield LawTrial(bounded, str(error).rstrip("."))
        return
    yield from map(LawTrial, (insures, bounded))
    some = np.argsort(outcomes[0])[: OUTCOMES // 2 : 7]
    law = "an outcome's payout depends on that outcome alone"
    yield agreement(
        law, trial_payouts(contract, outcomes[:, some]), paid[some], 1e-12, "among others"
    )
