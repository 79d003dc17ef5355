"""What a contract pays the farms of a region, given the region's yield and the other series.

A contract's schedule says what one yield is paid. `on_farms` turns it into the mean over farms,
which is again a payout of the region's series. So whatever prices a region prices a farm.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from scipy.special import ndtr

from cropcopula.core.arrays import Floats
from cropcopula.core.farm_risk import FarmRisk
from cropcopula.pricing.contracts.schedule import Schedule, StatedPayout

# A payout that is no line is integrated over these bins of a farm's own noise, in deviations.
NOISE_EDGES = np.linspace(-6.0, 6.0, 97)
GAUSS_POINTS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
# Shares of the expected yield and price at which stated terms must give the payout itself.
CHECKED_YIELDS = np.linspace(0.0, 1.6, 23)[:, None]
CHECKED_PRICES = np.array([[0.45, 0.83, 1.0, 1.27, 2.9]])
LEAST_PRICE = 1e-6
# Beyond this share of the expected yield a spread narrows no further, so it never reaches zero.
HIGHEST_SHARE = 3.0
# Claims that saw no yield below this share of the expected one lower no payout below the region's.
BAD_YEAR = 0.85
# Below the worst yield that claims saw, their say fades over this share, so that nothing jumps.
UNSEEN_RAMP = 0.05


@dataclass(frozen=True)
class YieldLine:
    """A payout that, at a given price, rises in a line as the yield falls from trigger to exit.

    The arrays broadcast, so it may hold any number of coverage levels and expected yields.
    """

    trigger: Floats
    exit: Floats
    limit: Floats | float = 1.0
    """The share of the liability that is paid at or below the exit."""

    def pays(self, harvest: Floats) -> Floats:
        return self.limit * np.clip((self.trigger - harvest) / (self.trigger - self.exit), 0, 1)

    def mean_paid(self, mean: Floats, sd: Floats, power: int = 1) -> Floats:
        """The mean of the payout, or of its square, if the yield is max(0, N(mean, sd²))."""
        width = self.trigger - self.exit
        beyond_exit = _normal_shortfall(self.exit, mean, sd, 1)
        if power == 1:
            within = _normal_shortfall(self.trigger, mean, sd, 1) - beyond_exit
        else:
            squares = [_normal_shortfall(end, mean, sd, 2) for end in (self.trigger, self.exit)]
            within = squares[0] - squares[1] - 2 * width * beyond_exit
        return np.clip(within / width**power, 0.0, 1.0) * self.limit**power


def _normal_shortfall(strike: Floats, mean: Floats, sd: Floats, power: int) -> Floats:
    """E[max(0, strike - X)^power] for a normal X, with a power of 1 or 2."""
    d = (strike - mean) / sd
    density = np.exp(-d * d / 2) / np.sqrt(2 * np.pi)
    if power == 1:
        return sd * (d * ndtr(d) + density)
    return sd**2 * ((1 + d * d) * ndtr(d) + d * density)


@dataclass(frozen=True)
class FarmPayout:
    """The mean payout of a region's farms. It is called as any payout is, on the region's series.

    Given those series, farms are independent: the mean of n farms has `variance` / n.
    """

    own: Schedule
    """What one farm is paid for its own yield."""
    risk: FarmRisk
    region_expected: Floats | float
    """The region's expected yield, of which the spread is a share."""
    position: int
    """Of the yield among the contract's series."""
    is_line: bool
    """Whether `own` is a `YieldLine` at every price, so that its moments have a closed form."""
    widening: Floats | float = 1.0
    """Multiplies the spread. Like `region_expected`, it may have an entry for each outcome."""

    def __call__(self, *values: Floats) -> Floats:
        return self._moment(values, 1)

    def variance(self, *values: Floats) -> Floats:
        """Of one farm's payout around the mean, in squared shares of its liability."""
        return self.moments(*values)[1]

    def moments(self, *values: Floats) -> tuple[Floats, Floats, Floats]:
        """The mean and the variance of one farm's payout, and what a lost crop is paid."""
        mean = self._moment(values, 1)
        variance = np.maximum(self._moment(values, 2) - mean**2, 0.0)
        return mean, variance, self._paid_for(np.zeros(np.shape(values[self.position])), values)

    def to_farms(self, noise: Floats, chance: Floats, *values: Floats) -> Floats:
        """What single farms are paid. Each has a standard normal `noise` and a uniform `chance`.

        Where claims have raised the mean, the rise is a chance of losing the whole crop. Where they
        have lowered it, the fall is a chance of no claim.
        """
        mean, sd = self._farm_yield(values[self.position])
        paid = self._paid_for(np.maximum(mean + sd * noise, 0.0), values)
        by_yield = replace(self.risk, other_causes=0.0, factor=1.0, worst_share=None)
        if by_yield == self.risk:
            return paid
        plain = replace(self, risk=by_yield)(*values)
        lost = self._paid_for(np.zeros_like(mean), values)
        rise, chance = self(*values) - plain, chance[..., None]
        return np.where(chance * (lost - plain) < rise, lost, paid * (chance * plain >= -rise))

    def _paid_for(self, harvest: Floats, values: Sequence[Floats]) -> Floats:
        """What a farm's own yield is paid, with the other series at their `values`."""
        return self.own.payout(*values[: self.position], harvest, *values[self.position + 1 :])

    def line(self, *prices: Floats) -> YieldLine | None:
        """The schedule as a line in the yield at these prices, with coverage as the last axis.

        None for a payout of another shape.
        """
        return _stated_line(self.own, prices) if self.is_line else None

    def _farm_yield(self, region_yield: Floats) -> tuple[Floats, Floats]:
        """The mean and standard deviation of a farm's yield, before it is cut off at zero."""
        risk, region_yield = self.risk, np.maximum(region_yield, 0.0)
        sd = risk.level * risk.spread * self.widening * self.region_expected
        if risk.stress:
            share = np.minimum(region_yield / self.region_expected, HIGHEST_SHARE)
            sd = sd * np.exp(risk.stress * (1 - share))
        return np.asarray(risk.level * region_yield), np.asarray(sd)

    def _with_claims_record(self, paid: Floats, total_loss: Floats | float) -> Floats:
        risk = self.risk
        if not risk.other_causes and risk.factor == 1:
            return paid
        paid = paid + risk.other_causes * (total_loss - paid)
        return np.minimum(risk.factor * paid, np.maximum(paid, total_loss))

    def _moment(self, values: Sequence[Floats], power: int) -> Floats:
        """Claims say nothing of a year that is worse than any of theirs. There farms are paid at
        least what the region's own yield would be, unless a spread alone pays less (a band)."""
        values = [np.asarray(each, dtype=float) for each in values]
        paid = self._by_risk(values, power)
        if (worst := self.risk.worst_share) is None:
            return paid
        least = self.own.payout(*values) ** power
        if not self.is_line or np.any(self.own.stated["exit"]):
            by_spread = replace(self, risk=FarmRisk(self.risk.spread))._by_risk(values, power)
            least = np.minimum(least, by_spread)
        below = worst - values[self.position] / self.region_expected
        unseen = np.clip(below / UNSEEN_RAMP, 0, 1)[..., None] if worst < BAD_YEAR else 1.0
        return paid + unseen * np.maximum(least - paid, 0.0)

    def _by_risk(self, values: Sequence[Floats], power: int) -> Floats:
        if line := self.line(*values[1:]):
            mean, sd = self._farm_yield(values[0])
            paid = line.mean_paid(mean[..., None], sd[..., None], power)
            return self._with_claims_record(paid, line.limit**power)
        return self._integrated(values, power)

    def _integrated(self, values: Sequence[Floats], power: int) -> Floats:
        """By Gauss's rule in bins of the farm's noise, which are cut at the payout's kinks."""
        at = self.position

        def paid(harvest: Floats) -> Floats:
            return self._paid_for(harvest, values) ** power

        mean, sd = self._farm_yield(values[at])
        kinks = [(kink - mean) / sd for kink in {0.0, *self.own.kinks_of(at)}]
        cuts = np.broadcast_arrays(*NOISE_EDGES, *kinks)
        edges = np.sort(np.clip(cuts, NOISE_EDGES[0], NOISE_EDGES[-1]), axis=0)
        total, mass = np.zeros(1), np.zeros(1)
        for low, width in zip(edges[:-1], np.diff(edges, axis=0), strict=True):
            for point in GAUSS_POINTS:
                noise = low + point * width
                weight = np.asarray(width * np.exp(-noise * noise / 2))[..., None]
                total = total + weight * paid(np.maximum(mean + sd * noise, 0.0))
                mass = mass + weight
        return self._with_claims_record(total / mass, paid(np.zeros_like(mean)))


def _is_line(own: Schedule) -> bool:
    """Whether the stated terms give the payout. A rounded one, for instance, they do not."""
    terms = own.stated
    if terms.get("peril") != "deficit" or not {"trigger", "exit"} <= {*terms}:
        return False
    harvests = CHECKED_YIELDS * terms.get("expected_yield", own.expected)
    prices = [CHECKED_PRICES * terms["expected_price"]] if "expected_price" in terms else []
    try:
        paid = own.payout(harvests, *prices)
    except TypeError:
        # It is written on further series, of which its terms say nothing.
        return False
    by_terms = _stated_line(own, prices).pays(harvests[..., None])
    return bool(np.min(terms["exit"]) >= 0 and np.allclose(paid, by_terms, atol=1e-9))


def _stated_line(schedule: Schedule, prices: Sequence[Floats]) -> YieldLine:
    """The line that the columns of `terms` state, as yields at these prices."""
    terms = schedule.stated
    trigger, end = np.asarray(terms["trigger"], float), np.asarray(terms["exit"], float)
    if "expected_price" not in terms:
        return YieldLine(trigger, end)
    price = reduce(np.multiply, (np.maximum(factor, 0.0) for factor in prices))
    price = np.minimum(price, terms.get("price_cap") or np.inf) / terms["expected_price"]
    price = np.maximum(price, LEAST_PRICE)[..., None]
    rise = np.maximum(price, 1.0) if terms.get("harvest_price") else 1.0
    to_yield = terms["expected_yield"] / schedule.expected * rise / price
    return YieldLine(trigger * to_yield, end * to_yield if end.any() else end, rise)


def expected_yield_of(schedule: Schedule, otherwise: float) -> float:
    """The yield that a schedule's terms are shares of, if they say."""
    terms = schedule.stated
    return terms.get("expected_yield", schedule.expected if "trigger" in terms else otherwise)


def on_farms(own: Schedule, risk: FarmRisk, region_expected: float, position: int) -> Schedule:
    """`own` with the same terms and liability, paying what it pays on average to farms."""
    farms = FarmPayout(own, risk, region_expected, position, position == 0 and _is_line(own))
    return replace(own, payout=StatedPayout(farms, own.stated | {"farm_spread": risk.spread}))


def farms_of(schedule: Schedule) -> FarmPayout | None:
    """The farms behind a schedule's payout; None where it pays on the region's own yield."""
    payout = schedule.payout.function if isinstance(schedule.payout, StatedPayout) else None
    return payout if isinstance(payout, FarmPayout) else None
