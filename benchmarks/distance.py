"""The level, power and coverage of the measures against distance on simulated panels, and their
cost with many regions."""

import argparse
import resource
import sys
import time
from pathlib import Path

import numpy as np

from cropcopula.analysis.distance import pooling

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support.known_distances import Field, pooled

FIELDS = {
    "Gaussian": Field("gaussian", 25, 55),
    "Gaussian, 30 years": Field("gaussian", 25, 30),
    "Gaussian, range 60 km": Field("gaussian", 25, 55, range_km=60),
    "Gaussian, late starts": Field("gaussian", 25, 55, gaps=0.6),
    "Gaussian, one pair": Field("gaussian", 2, 55),
    "Clayton": Field("clayton", 25, 55),
    "Clayton, one pair": Field("clayton", 2, 55),
    "Clayton, τ 0.3, 30 years": Field("clayton", 25, 30, tau=0.3),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--panels", type=int, default=400)
    parser.add_argument("--regions", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=2)
    given = parser.parse_args()
    start, large = time.process_time(), Field("gaussian", given.regions, 55, gaps=0.3)
    pairs = pooled(large.sample(np.random.default_rng(given.seed)), large.places)["pairs"].iloc[-1]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{pairs:,} pairs: {time.process_time() - start:.0f} s of CPU, {megabytes:.0f} MB\n")
    # The references are averaged over the panels, so each needs few samples.
    pooling.REFERENCE_SAMPLES = 100
    print("| Truth | Rejects at 5% | Covers τ | Covers the lower tail | Reference's bias |")
    for name, field in FIELDS.items():
        rows = field.trials(given.panels, given.seed, bands_km=[1000], replicates=100)
        rows = rows[rows["band"] == "all"]
        # What a tail estimates depends on the years, so its target is its own mean.
        shares = [rows["p_value"] < 0.05] + [
            (rows[f"{measure}_from"] <= truth) & (truth <= rows[f"{measure}_to"])
            for measure, truth in rows[["tau", "lower_tail"]].mean().items()
        ]
        bias = (rows[f"{field.family}_lower_tail"] - rows["lower_tail"]).mean()
        cells = [*(f"{share.mean():.1%}" for share in shares), f"{bias:+.3f}"]
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
