"""Property tests are seeded and quick, and no test uses more than one core."""

import os

from hypothesis import settings

pytest_plugins = ["tests.support.files", "tests.support.plugins"]

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_configure():
    import pandas as pd

    # It comes with xclim, users lack it, and it turns NumPy's scalars into Python's.
    pd.set_option("compute.use_bottleneck", False)
