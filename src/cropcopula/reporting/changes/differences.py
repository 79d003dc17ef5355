"""Settings and rows that differ."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

# Sums in another order differ by rounding, which is no change.
ROUNDING = 1e-9
ABSENT = "none"
STANDING = "standing"


class ChangedSetting(NamedTuple):
    key: tuple[str, ...]
    old: Any
    new: Any


def changed_settings(old: Any, new: Any, key: tuple[str, ...] = ()) -> Iterator[ChangedSetting]:
    """A group of settings that only one side has, such as a contract, is one change."""
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for name in {**old, **new}:
            yield from changed_settings(old.get(name), new.get(name), (*key, name))
    elif _are_groups(old) and _are_groups(new) and len(old) == len(new):
        for number, (was, now) in enumerate(zip(old, new, strict=True), start=1):
            yield from changed_settings(was, now, (*key, str(number)))
    elif old != new:
        yield ChangedSetting(key, old, new)


def _are_groups(setting: Any) -> bool:
    return isinstance(setting, list) and all(isinstance(each, Mapping) for each in setting)


def differ(old: pd.Series, new: pd.Series) -> np.ndarray:
    if old.dtype.kind in "fi" and new.dtype.kind in "fi":
        return ~np.isclose(old, new, rtol=ROUNDING, atol=ROUNDING**2, equal_nan=True)
    return ((old.astype(object) != new.astype(object)) & (old.notna() | new.notna())).to_numpy()


def changed_rows(
    old: pd.DataFrame, new: pd.DataFrame, keys: list[str], columns: list[str]
) -> pd.DataFrame:
    """The rows that differ in any of those `columns` that both tables have, or that one lacks.

    Each column comes with `NAME_old` and `NAME_moved`. `STANDING` is `both`, `new` or `gone`. Keys
    become text. The largest relative change leads, and rows that one table lacks come last.
    """
    old, new = (rows.assign(**{key: _as_key(rows[key]) for key in keys}) for rows in (old, new))
    common = [name for name in columns if name in old and name in new]
    # Rows that share their keys are matched in order.
    old, new = (rows.assign(repeat=rows.groupby(keys).cumcount()) for rows in (old, new))
    both = new.merge(old, "outer", [*keys, "repeat"], suffixes=("", "_old"), indicator=STANDING)
    standing = both[STANDING].map({"both": "both", "left_only": "new", "right_only": "gone"})
    moved = {f"{name}_moved": differ(both[f"{name}_old"], both[name]) for name in common}
    size = np.zeros(len(both))
    for name in (name for name in common if both[name].dtype.kind == "f"):
        was, now = both[f"{name}_old"].astype(float), both[name]
        size = np.fmax(size, (now - was).abs() / np.fmax(was.abs(), now.abs()))
    both = both.assign(**moved, **{STANDING: standing}, size=np.where(standing == "both", size, -1))
    is_changed = np.any([standing != "both", *moved.values()], axis=0)
    return both[is_changed].sort_values("size", ascending=False, kind="stable")


def _as_key(cells: pd.Series) -> pd.Series:
    plain = cells.astype(float) if cells.dtype.kind == "i" else cells
    return plain.astype(object).where(cells.notna(), "").astype(str)


def distinct_texts(old: Any, new: Any, shown: Callable[[float], str]) -> list[str]:
    """Two values that differ, with digits enough to show it."""
    texts = [
        ABSENT if pd.isna(value) else shown(value) if isinstance(value, float) else str(value)
        for value in (old, new)
    ]
    scale, sign = (100, "%") if texts[0].endswith("%") else (1, "")
    for digits in range(3, 16):
        if texts[0] == texts[1] and max(abs(old), abs(new)) * scale < 10 ** (digits - 1):
            texts = [f"{scale * value:,.{digits}g}{sign}" for value in (old, new)]
    return texts


def changed_values(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Rows of two `observations` tables, with `value_old` and `value`; NaN where there is none.

    Replaced values come first, the largest relative change leading.
    """
    both = new.merge(old, on=["series", "region", "time"], how="outer", suffixes=("", "_old"))
    both = both[differ(both["value_old"], both["value"])]
    sizes = both[["value", "value_old"]].abs().max(axis=1)
    return both.assign(
        size=(both["value"] - both["value_old"]).abs() / sizes,
        **{key: both[key].fillna(both[f"{key}_old"]) for key in ("file", "rows")},
    ).sort_values("size", ascending=False, kind="stable")
