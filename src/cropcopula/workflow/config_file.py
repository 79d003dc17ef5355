"""The config of a run, from its files and `--config`, with the line of any mistake."""

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from cropcopula.core.errors import InputError
from cropcopula.workflow.config_text import parse_text, require_bounded, scalar

# A file with this key is a template, which only Snakemake can fill in.
TEMPLATE_KEY = "__use_yte__"


def read_config(path: Path) -> dict[str, Any]:
    """The keys and values in a config file, not yet validated."""
    try:
        given = parse_text(path.read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path} does not exist. `cropcopula init` writes one.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it again as UTF-8.") from None
    except InputError as error:
        raise InputError(f"{path}, {error}") from None
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this is not valid JSON ({error.msg}). Put keys and text "
            "in double quotes, and no comma after the last item."
        ) from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            f"{path}{f', line {mark.line + 1}' if mark else ''}: this is not valid YAML "
            f"({getattr(error, 'problem', error)}). Indent with spaces, close each bracket, and "
            "put text that has a colon or a brace in quotes."
        ) from None
    except ValueError as error:
        raise InputError(f"{path} has a value that cannot be read ({error}).") from None
    if not isinstance(given, dict):
        raise InputError(f"{path} should be a set of `key: value` lines, with `studies:` as one.")
    return given


def require_bounded_file(name: str) -> None:
    """Refuse a config that would exhaust Snakemake's own loader, which reports any other fault."""
    path = Path(name)
    if path.is_file():
        _require_bounded(path.read_text("utf-8-sig", errors="replace"), f"{name}, ")


def require_bounded_options(options: Iterable[str]) -> None:
    """The same for each `--configfile` and `--config` among Snakemake's options."""
    flag = ""
    for option in options:
        value = option
        if option.startswith("--"):
            flag, _, value = option.partition("=")
        elif option.startswith("-"):
            flag, value = option[:2], option[2:].removeprefix("=")
        if flag.startswith("--configf"):
            require_bounded_file(value)
        elif flag in ("--config", "-C"):
            key, _, text = value.partition("=")
            _require_bounded(text.strip("'\""), f"--config {key}: ")


def _require_bounded(text: str, place: str) -> None:
    try:
        require_bounded(text)
    except InputError as error:
        raise InputError(f"{place}{error}") from None


def overridden(given: Mapping[str, Any], overrides: Iterable[Sequence[str]]) -> dict[str, Any]:
    """`given` with each key and value of `--config`."""
    config = dict(given)
    for key, text in overrides:
        try:
            value = parse_text(text) if key in ("studies", "plugins") else scalar(text)
        except (yaml.YAMLError, json.JSONDecodeError):
            raise InputError(f"--config {key}: {text!r} is not valid YAML.") from None
        except ValueError as error:
            raise InputError(f"--config {key}: {error}") from None
        config = _merged(config, {key: value})
    return config


def as_written(
    config: Mapping[str, Any], files: Sequence[Path], overrides: Iterable[Sequence[str]]
) -> Mapping[str, Any]:
    """Snakemake's `config`, read again from what it was merged from, in that order."""
    written: dict[str, Any] = {}
    for given in map(read_config, files):
        written = _merged(written, given)
    return config if written.get(TEMPLATE_KEY) else overridden(written, overrides)


def part_as_written(config: Mapping[str, Any], files: Sequence[Path]) -> Mapping[str, Any]:
    """A module's `config`, whose studies are read again if one of the importer's files has them."""

    def find(loose: Any, written: Any) -> Any:
        if not isinstance(loose, dict) or len(loose) != len(written):
            return None
        if loose == config.get("studies"):
            return written
        return next(filter(None, map(find, loose.values(), written.values())), None)

    for path in files:
        try:
            written = read_config(path)
            studies = find(yaml.safe_load(path.read_bytes()), written)
        except (InputError, yaml.YAMLError):
            # The importer's own files need not meet our rules.
            continue
        if studies:
            return {**config, "studies": studies}
    return config


def _merged(earlier: Any, later: Any) -> Any:
    if not (isinstance(earlier, dict) and isinstance(later, dict)):
        return later
    return earlier | {key: _merged(earlier.get(key), value) for key, value in later.items()}
