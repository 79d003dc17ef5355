"""The data that a rate was priced on, and the trend that restates it."""

import math
from collections.abc import Iterator

import numpy as np

from cropcopula.core.status import OK
from cropcopula.core.words import counted, listing
from cropcopula.reporting.contract_words import series_in_words
from cropcopula.reporting.explanation.blocks import Block, Facts, Mark, Plot, grid
from cropcopula.reporting.explanation.region_rows import Row, Subject
from cropcopula.reporting.number_format import amount, amounts

_TRENDS = {
    "linear": "A straight line",
    "quadratic": "A quadratic",
    "robust": "A straight line that resists outliers",
    "spline": "A line with two bends",
    "local": "A trend that may bend",
}
_SCALINGS = {1: "in proportion to the trend", 0: "as they are"}


def raw_rows_of(subject: Subject, series: str) -> dict[str, str]:
    """The files and rows behind each time. The first release kept only those of the main file."""
    rows = subject.history("raw_rows", series) or subject.history("observations", series)
    found: dict[str, str] = {}
    for time, file, at in zip(*(rows.get(c, ()) for c in ("time", "file", "rows")), strict=True):
        unit = "" if "rows" in at else "row " if at.isdigit() else "rows "
        place = f"{file} {unit}{at}" if at else file
        found[time] = f"{found[time]}; {place}" if time in found else place
    return found


def data_blocks(subject: Subject) -> Iterator[Block]:
    yield Facts(
        [
            (subject.results.name_with_unit(series), _record(subject, series))
            for series in subject.series
        ]
    )
    histories = [subject.history("detrended", series) for series in subject.series]
    if len(histories) > 1 and all(histories):
        shared = set.intersection(*(set(history["time"]) for history in histories))
        if any(len(history["time"]) > len(shared) for history in histories):
            period = counted(len(shared), subject.results.period)
            yield f"Dependence and the burn rate use the {period} that all of them have."
    for series, history in zip(subject.series, histories, strict=True):
        if observed := subject.history("observations", series):
            times, sources = observed["time"].tolist(), raw_rows_of(subject, series)
            numbers = {"observed": amounts(observed["value"])}
            if history and np.ptp(history["fitted"]) and history["time"].tolist() == times:
                numbers |= {
                    "trend": amounts(history["fitted"]),
                    "restated": amounts(history["value"]),
                }
            places = {"raw file and rows": [sources.get(time, "") for time in times]}
            caption = f"Every value of {subject.results.name_with_unit(series)}"
            yield grid(caption, {subject.results.period: times}, numbers, places, full=True)


def _record(subject: Subject, series: str) -> str:
    held, observed = subject.of_series("inventory", series), subject.history("observations", series)
    if not held or not observed:
        return f"No values{f': {held[0].status}' if held else ' here'}."
    row, period = held[0], subject.results.period
    words = f"{counted(int(row.n), period)} from {row.first} to {row.last}"
    words += f", with {counted(int(row.gaps), 'gap')}" if row.gaps > 0 else ""
    files = (subject.history("raw_rows", series) or observed)["file"]
    words += f", from {listing(files)}."
    if not subject.contract and (built := series_in_words(subject.results.study.series[series])):
        words += f" It is {built}."
    if series in subject.results.shared_series and subject.region:
        words += " It serves every region."
    if filled := subject.history("filled_days", series):
        words += (
            f" {counted(len(filled['time']), 'missing day')} filled, in {listing(filled['time'])}."
        )
    return words + (f" Left out: {row.status}." if row.status != OK else "")


def trend_blocks(subject: Subject) -> Iterator[Block]:
    fitted = {
        s: row for s in subject.series for row in subject.of_series("trends", s) if row.status == OK
    }
    if fitted:
        yield Facts([(series, _trend(subject, series, row)) for series, row in fitted.items()])
    for series, row in fitted.items():
        history = subject.history("detrended", series)
        times = history["time"].tolist()
        observed, trend, restated = (amounts(history[c]) for c in ("observed", "fitted", "value"))
        marks = [Mark("observed", "line", "main", times, observed)]
        if row.trend != "none":
            marks = [
                Mark("observed", "line", "quiet", times, observed),
                Mark("trend", "dashes", "warm", times, trend),
                Mark("restated", "line", "main", times, restated),
            ]
        yield Plot(
            subject.results.name_with_unit(series), marks, over_time=True, short=row.trend == "none"
        )


def _trend(subject: Subject, series: str, row: Row) -> str:
    unit = subject.results.units.get(series, "")

    def measured(value: float) -> str:
        return f"{amount(value)} {unit}".strip()

    if row.trend == "none":
        return f"No trend is taken out. The mean is {measured(row.level)}. {row.reason}".strip()
    words = _TRENDS.get(row.trend, f"A {row.trend} trend")
    if row.trend in ("linear", "robust"):
        words += (
            f", {'rising' if row.slope > 0 else 'falling'} by {measured(abs(row.slope))} a year"
        )
    words += f". It stands at {measured(row.level)} in {math.floor(row.rating_year)}"
    scaling = _SCALINGS.get(row.exponent, f"by the trend to the power {row.exponent:.2f}")
    words += f", and past deviations from it are carried to that level {scaling}."
    return f"{words} {row.reason}".strip()
