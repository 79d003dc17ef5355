"""The command line's options, and the exit code of whatever goes wrong."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from cropcopula.core.errors import InputError
from cropcopula.core.locations import real_data_studies
from cropcopula.workflow.failures import Exit, disk_problem

EXIT_CODES = """exit codes:
  0  done                                     4  the results do not match their manifest
  1  a job or the disk failed                 5  a blocker stands, under `--strict`
  2  wrong options                            130  interrupted
  3  the config, data or file cannot be used"""


def main(arguments: Sequence[str] | None = None) -> int:
    options = vars(_parser().parse_args(arguments))
    name = options.pop("command")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A region's name must not stop a terminal that cannot print it.
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        # Imported here so that `--help` does not wait for pandas.
        return getattr(import_module(f"cropcopula.cli.{name}"), name)(**options)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return Exit.BAD_INPUT
    except MemoryError:
        print(
            "Error: out of memory. Close other programs, or use a larger machine.", file=sys.stderr
        )
        return Exit.FAILED
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.FAILED
    except OSError as error:
        print(f"Error: {disk_problem(error, 'the folder') or error}", file=sys.stderr)
        return Exit.FAILED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cropcopula",
        description="Crop insurance premium rates from raw yield, price and rainfall files.",
        epilog=EXIT_CODES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {version('cropcopula')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, place: str, meaning: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.")
        added.add_argument(place, type=Path, metavar=place.upper(), help=meaning)
        return added

    init = command("init", "write a config and example data", "folder", "made if it is absent")
    start = init.add_mutually_exclusive_group()
    start.add_argument(
        "--from",
        dest="own_files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="a config for your own yield, price, weather or boundary files instead",
    )
    start.add_argument(
        "--study",
        choices=list(real_data_studies()),
        metavar="NAME",
        help="the config of a study on real data instead: %(choices)s",
    )

    check = command("check", "read the config and every data file", "folder", "has config.yaml")
    check.add_argument(
        "--config",
        dest="overrides",
        nargs="+",
        default=[],
        type=_override,
        metavar="KEY=VALUE",
        help="top-level settings to override, such as data_dir=PATH",
    )
    check.add_argument("--strict", action="store_true", help="exit with 5 if a blocker stands")

    run = command("run", "run the workflow and print the rates", "folder", "has config.yaml")
    run.add_argument("--strict", action="store_true", help="exit with 5 if a blocker stands")
    run.add_argument(
        "options",
        nargs=argparse.REMAINDER,
        help="all else after FOLDER goes to Snakemake: --cores 2, -n, a target, or -p for each job",
    )

    explain = command(
        "explain",
        "follow a region's rate, or a policy's, back to its raw rows",
        "folder",
        "a run's folder or its results",
    )
    explain.add_argument("study", metavar="STUDY", help="its name in the config")
    explain.add_argument(
        "region", metavar="REGION", nargs="?", help="a name or id; not needed if there is only one"
    )
    explain.add_argument("--policy", metavar="ID", help="a policy of the list, in place of REGION")
    explain.add_argument("--contract", metavar="NAME", help="only this contract (each in turn)")
    explain.add_argument(
        "--coverage", type=_share, metavar="LEVEL", help="such as 0.7 or 70%% (the highest priced)"
    )
    explain.add_argument("--full", action="store_true", help="every year, not only the worst")

    show = command("show", "print a table with its provenance", "file", "a Parquet file of a run")
    show.add_argument("--rows", type=_count, default=20, help="rows to print; 0 for all (20)")
    show.add_argument(
        "--where",
        "--filter",
        action="append",
        default=[],
        metavar="TEST",
        help="only rows that pass, such as region=Story, model=burn,recommended or "
        "'pure_rate>5%%'; repeat it for several tests",
    )

    diff = command("diff", "say what changed between two runs", "old", "the earlier run's folder")
    diff.add_argument("new", type=Path, metavar="NEW", help="the later run's folder")
    diff.add_argument("--rows", type=_count, default=20, help="rows in each list; 0 for all (20)")

    verify = command(
        "verify", "check results against their manifest", "folder", "a run's folder or its results"
    )
    verify.add_argument(
        "--inputs",
        choices=("present", "all", "none"),
        default="present",
        help="inputs to check; `present` passes over those left behind in a move (present)",
    )

    bundle = command("bundle", "write a run's replication package", "folder", "has config.yaml")
    bundle.add_argument("out", type=Path, metavar="OUT.zip", help="the file to write")
    bundle.add_argument(
        "--withhold",
        nargs="+",
        action="extend",
        default=[],
        metavar="PATTERN",
        help="inputs or results to leave out and list: files, folders or patterns, from data_dir "
        "or FOLDER",
    )
    bundle.add_argument(
        "--allow-paths", action="store_true", help="pack files that mention a path of this machine"
    )
    return parser


def _override(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} should be KEY=VALUE")
    return key, value


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} should be a whole number, 0 or more")
    return int(text)


def _share(text: str) -> float:
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = 0
    if not share > 0:
        raise argparse.ArgumentTypeError(f"{text!r} should be a share, such as 0.7 or 70%")
    return share
