"""The numerical error that every rate is promised to be within."""

import numpy as np

from cropcopula.arrays import Floats

RELATIVE_ERROR = 0.01
ABSOLUTE_ERROR = 1e-5


def allowed_error(rates: Floats) -> Floats:
    return np.maximum(RELATIVE_ERROR * rates, ABSOLUTE_ERROR)
