"""`cropcopula run`: Snakemake on a folder, with an exit code that says what went wrong."""

import gc
import io
import signal
import sys
import tempfile
from contextlib import redirect_stderr
from pathlib import Path

from cropcopula.locations import PROJECT
from cropcopula.workflow.config_file import read_config
from cropcopula.workflow.failures import Exit
from cropcopula.workflow.warm.client import warm_up

STRICT = "--strict"
PROFILE_NOTICE = "Using workflow specific profile"
# Less than this cannot hold Snakemake's own records, and it would fail with a traceback.
LEAST_ROOM = 256 * 1024


def run(folder: Path, options: list[str], strict: bool = False) -> int:
    strict |= STRICT in options
    options = [option for option in options if option != STRICT]
    if not any(option.startswith("--configfile") for option in options):
        read_config(folder / "config.yaml")
    _require_room(folder)
    warm_up(folder)
    places = ["--snakefile", str(PROJECT / "Snakefile"), "--directory", str(folder.absolute())]
    status = _snakemake([*places, *options])

    from cropcopula.workflow.terminal.screen import Screen

    screen, Screen.latest = Screen.latest, None
    if screen is None:
        return status
    outcome = screen.outcome
    if outcome == Exit.BLOCKED and not strict:
        return status
    if outcome == Exit.BLOCKED:
        print(f"Error: a blocker stands, and {STRICT} is set. Cure or accept it.", file=sys.stderr)
    elif outcome is None and strict and status == Exit.OK:
        print(f"Error: {STRICT} needs a whole run, and this gave no rates.", file=sys.stderr)
        return Exit.USAGE
    return outcome or status


def _require_room(folder: Path) -> None:
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(bytes(LEAST_ROOM))
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(folder)) from None


def _snakemake(arguments: list[str]) -> int:
    """In this process, so that whatever kills the command kills the run."""
    on_terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Looking for garbage among Snakemake's imports would take a good part of a short run.
    gc.disable()
    try:
        from snakemake.cli import args_to_api, parse_args
        from snakemake.exceptions import print_exception

        said = io.StringIO()
        try:
            try:
                with redirect_stderr(said):
                    parser, parsed = parse_args(arguments)
            finally:
                lines = said.getvalue().splitlines(keepends=True)
                sys.stderr.writelines(line for line in lines if not line.startswith(PROFILE_NOTICE))
            gc.freeze()
            gc.enable()
            return Exit.OK if args_to_api(parsed, parser) else Exit.FAILED
        except SystemExit as ending:
            if isinstance(ending.code, str):
                raise
            return ending.code or Exit.OK
        except Exception as error:
            print_exception(error)
            return Exit.FAILED
    finally:
        gc.enable()
        signal.signal(signal.SIGTERM, on_terminate)
