"""Wall time of whole runs on all cores, against the first release. Run it on an idle machine.

    python benchmarks/whole_runs.py [small] [default]

`small` is the four-region project that was frozen with the release, in ../shared/releases.
`default` is each checkout's own config.yaml. Both versions first run the small project untimed,
so that Python, Numba and Matplotlib have filled their caches. Then they take turns, and each time
that has a target is a median.
"""

import os
import shutil
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from _release import CHECKOUT, RELEASE, environment_of, release_checkout

SMALL_PROJECT = CHECKOUT.parent / "shared" / "releases" / f"{RELEASE}.tar.gz"
COVERAGE, CHANGED_COVERAGE = "coverage: [0.8, 0.9]", "coverage: [0.75, 0.9]"
REPEATS = 3
SHORT_REPEATS = 7

Seconds = tuple[float, float]
"""Wall time, and the CPU time of every process."""


def timed(checkout: Path, *arguments: str | Path) -> Seconds:
    began, cpu_before = time.perf_counter(), sum(os.times()[2:4])
    command = [sys.executable, *arguments]
    ended = subprocess.run(command, env=environment_of(checkout), capture_output=True, text=True)
    if ended.returncode:
        raise SystemExit(f"{command} failed:\n{ended.stderr}")
    return time.perf_counter() - began, sum(os.times()[2:4]) - cpu_before


def by_command(checkout: Path, folder: Path) -> Seconds:
    return timed(checkout, "-m", "cropcopula.cli", "run", folder)


def by_snakemake(checkout: Path, folder: Path) -> Seconds:
    places = ("--snakefile", checkout / "Snakefile", "--directory", folder)
    return timed(checkout, "-m", "snakemake", "--cores", "all", *places)


def small_runs(checkout: Path, run: Callable[[Path, Path], Seconds]) -> dict[str, Seconds]:
    with TemporaryDirectory() as scratch, tarfile.open(SMALL_PROJECT) as archive:
        folder, config = Path(scratch), Path(scratch, "config.yaml")
        archive.extractall(folder, filter="data")
        shutil.rmtree(folder / "results")
        seconds = {"from nothing": run(checkout, folder)}
        assert COVERAGE in config.read_text("utf-8")
        config.write_text(config.read_text("utf-8").replace(COVERAGE, CHANGED_COVERAGE), "utf-8")
        seconds["one coverage level changed"] = run(checkout, folder)
        seconds["nothing to do"] = middle([run(checkout, folder) for _ in range(REPEATS)])
    return seconds


def default_run(checkout: Path) -> Seconds:
    with TemporaryDirectory() as scratch:
        shutil.copy(checkout / "config.yaml", scratch)
        shutil.copytree(checkout / "data", Path(scratch, "data"))
        return by_snakemake(checkout, Path(scratch))


def middle(runs: Sequence[Seconds]) -> Seconds:
    return median(wall for wall, _ in runs), median(cpu for _, cpu in runs)


def print_row(work: str, baseline: Seconds, now: Seconds, target: str = "") -> None:
    times = " | ".join(f"{wall:.1f} ({cpu:.1f})" for wall, cpu in (baseline, now))
    print(f"| {work} | {times} | {baseline[0] / now[0]:.1f} | {target} |", flush=True)


def compare_small(release: Path) -> None:
    for name, run, repeats in (
        ("cropcopula run", by_command, REPEATS),
        ("snakemake", by_snakemake, 1),
    ):
        # The two take turns, so that a slow spell of the machine falls on both.
        turns = [[small_runs(c, run) for c in (release, CHECKOUT)] for _ in range(repeats)]
        for work in turns[0][0]:
            before, now = (middle([turn[side][work] for turn in turns]) for side in (0, 1))
            is_idle, has_target = work == "nothing to do", run is by_command
            print_row(f"`{name}`, {work}", before, now, "3" * (has_target and not is_idle))
            if is_idle and has_target:
                imports = [
                    timed(CHECKOUT, "-c", "import snakemake.cli") for _ in range(SHORT_REPEATS)
                ]
                print_row(
                    "The same, against importing `snakemake.cli`", middle(imports), now, "0.5"
                )


def main(parts: Sequence[str]) -> None:
    with release_checkout() as release:
        print(f"On {os.cpu_count()} cores. Seconds of wall time, and in brackets of CPU time.\n")
        print("| Work | Release | Now | Times as fast | Target |\n|---|---|---|---|---|")
        if SMALL_PROJECT.is_file():
            for checkout in (release, CHECKOUT):
                small_runs(checkout, by_command)
            if "small" in parts:
                compare_small(release)
        else:
            print(f"| The four-region project is left out, as {SMALL_PROJECT} is absent |")
        if "default" in parts:
            turns = [[default_run(c) for c in (release, CHECKOUT)] for _ in range(REPEATS)]
            before, now = map(middle, zip(*turns, strict=True))
            print_row("The default run", before, now, "2")


if __name__ == "__main__":
    main(sys.argv[1:] or ("small", "default"))
