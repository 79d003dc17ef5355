"""Time and memory of studies/us_revenue, beside a tenth of its regions and studies/us_corn.

Run it on an idle machine, as national.py DATA or with DATA set.
"""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import psutil
import yaml
from _release import CHECKOUT, environment_of

SAMPLE_SECONDS = 0.2


def largest_job(workflow: psutil.Popen) -> int:
    """In bytes. Jobs are forked from a server, so they are watched, not waited for."""
    largest = 0
    while workflow.poll() is None:
        with suppress(psutil.NoSuchProcess):
            sizes = (job.memory_info().rss for job in workflow.children(recursive=True))
            largest = max([largest, *sizes])
        time.sleep(SAMPLE_SECONDS)
    return largest


def measure(name: str, data: Path, regions: list[str] | None = None) -> tuple[float, list[str]]:
    """Prints a row of the table, and gives the seconds and the study's regions."""
    config = yaml.safe_load((CHECKOUT / "studies" / name / "config.yaml").read_text("utf-8"))
    config |= {"data_dir": str(data.resolve()), "offline": True}
    config["studies"][name]["regions"] = regions
    with TemporaryDirectory() as folder:
        Path(folder, "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False), "utf-8")
        began = time.perf_counter()
        command = [sys.executable, "-m", "cropcopula.cli", "run", folder]
        workflow = psutil.Popen(command, stdout=subprocess.DEVNULL, env=environment_of(CHECKOUT))
        memory = largest_job(workflow)
        seconds = time.perf_counter() - began
        if workflow.returncode:
            raise SystemExit(f"{name} failed")
        results = Path(folder, "results")
        ids = pd.read_parquet(results / name / "margins.parquet")["region"].dropna().unique()
        report = (results / "report.html").stat().st_size
    sizes = f"{memory / 1e9:.1f} GB | {report / 1e6:.1f} MB"
    print(f"| `{name}` | {len(ids):,} | {seconds:.0f} | {sizes} |", flush=True)
    return seconds, sorted(ids)


def main(data: Path) -> None:
    print("| Study | Regions | Seconds | Largest job | Report |\n|---|---|---|---|---|")
    corn, _ = measure("us_corn", data)
    revenue, regions = measure("us_revenue", data)
    tenth, _ = measure("us_revenue", data, regions[::10])
    print(f"\n`us_revenue` takes {revenue / corn:.1f} times as long as `us_corn` (aim: at most 5).")
    print(f"Ten times the regions takes {revenue / tenth:.1f} times as long (target: at most 12).")


if __name__ == "__main__":
    if given := (sys.argv[1:] or [os.environ.get("DATA", "")])[0]:
        main(Path(given))
    else:
        print("Skipped: it needs the real panels, as DATA=FOLDER.")
