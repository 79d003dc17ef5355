"""What is checked of a fit whose family we did not write: SciPy's, or a researcher's own."""

import numpy as np

from cropcopula.core.arrays import Floats, Integers
from cropcopula.fitting.margins.family import MarginFamily

AT_THE_RECORD = 1e-3
"""An end of the distribution within so many standard deviations of a value is taken to be on it."""
FAR_TAIL = 1e-7
MOST_IN_FAR_TAIL = 1e-3
"""What the tails beyond `FAR_TAIL` may add to the mean, in interquartile ranges. Pricing stops near
there. Student's t passes from about 1.6 degrees of freedom."""
TELLING_LEVELS = np.array([FAR_TAIL, 0.25, 0.75, 1 - FAR_TAIL])


class ForeignFamily(MarginFamily):
    """A row ends with 1 or 0 for whether the distribution starts at the lowest value, and for
    whether it stops at the highest."""

    def ends_at_record(self, parameters: Floats) -> Integers:
        starts, stops = parameters[..., -2], parameters[..., -1]
        return np.where(starts * stops > 0, 2, stops - starts).astype(int)

    def limit(self, parameters: Floats) -> str | None:
        sides = ("below the lowest", "above the highest")
        ended = [side for side, flag in zip(sides, parameters[-2:], strict=True) if flag]
        if not ended:
            return None
        return f"The distribution ends at the record: it allows no value {' or '.join(ended)} seen."


def heavy_tail(quantiles: Floats) -> str | None:
    """The objection to a fit with these quantiles at `TELLING_LEVELS`, if it cannot be priced."""
    lowest, lower, upper, highest = quantiles
    if FAR_TAIL * (highest - lowest) < MOST_IN_FAR_TAIL * (upper - lower):
        return None
    return "the fitted tail is so heavy that the mean is infinite, or nearly so"
