"""Settings that say how a series' rows become its observations."""

import re
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from cropcopula.core.config.base import Settings, Several, Share, one_of
from cropcopula.core.config.inputs import DataFile, Deflator, Lookup, file_name_alone
from cropcopula.core.registry import INDICES

LEAP_YEAR = 2000
EVERY_GAUGE = "*"
_OR_A_PLUGIN = WithJsonSchema({"anyOf": [{"enum": [*INDICES]}, {"type": "string"}]})


def _day_of_year(given: str) -> str:
    parts = re.fullmatch(r"(\d\d?)-(\d\d?)", given.strip())
    try:
        return f"{date(LEAP_YEAR, *map(int, parts.groups() if parts else (0, 0))):%m-%d}"
    except ValueError:
        raise ValueError(
            f'{given!r} is no day of the year. Write the month and then the day, as in "06-25".'
        ) from None


def _no_year(given: Any) -> Any:
    return str(given) if isinstance(given, date) else given


def _span(given: str) -> str:
    time = r"\d{4}(-(0[1-9]|1[0-2])(-(0[1-9]|[12]\d|3[01]))?)?"
    first, last = given.split("/")[0], given.split("/")[-1]
    if not re.fullmatch(f"{time}(/{time})?", given) or first[: len(last)] > last:
        raise ValueError(
            f'{given!r} is no span of time. Write "1995", "1995-06" or "1995-06-01/1995-08-31".'
        )
    return given


Span = Annotated[str, BeforeValidator(_no_year), AfterValidator(_span)]
Months = Several[Annotated[int, Field(ge=1, le=12)]]
DayOfYear = Annotated[str, BeforeValidator(_no_year), AfterValidator(_day_of_year)]
Dates = tuple[DayOfYear, DayOfYear]
Days = Annotated[int, Field(ge=1, le=366)]


class GaugeFile(DataFile):
    """A table of values, and the times in which they were not measured."""

    outages: dict[str, Several[Span]] = {}
    """Times whose values count as missing, by region, or under `"*"` for all: a year, a month, a
    day, or the first and the last, as in `{Amravel: ["1995", "2003-06-01/2003-08-31"]}`."""


class Seasonal(GaugeFile):
    """A table of values, and the part of each year that counts."""

    months: Months | None = None
    """Months that make the season, in order. `[11, 12, 1]` belongs to the year in which it ends.
    A season with a month or day missing is missing."""
    dates: Dates | None = None
    """First and last day of the season, as in `["06-10", "07-25"]`. Both count, and a season over
    New Year belongs to the year in which it ends."""

    @property
    def months_touched(self) -> list[int] | None:
        """None where the season is not set by the calendar."""
        if not self.dates:
            return self.months
        first, last = (int(day[:2]) for day in self.dates)
        count = last - first + 1 + 12 * (self.dates[1] < self.dates[0])
        return [(first + step - 1) % 12 + 1 for step in range(count)]


class Reference(Seasonal):
    """A series that another is divided by. Without `months` or `dates`, it has the other's season.

    Each season is divided by the latest reference that does not end after it. A yearly file
    serves the season of the same year. One that states no unit is in that of the other's file
    or in the other's `unit`, whichever agrees.
    """


class Backup(GaugeFile):
    """Stations whose values stand in for the missing days of a series."""

    stations: dict[str, str] = {}
    """The back-up station of each region of the series. The default is the one with the same id,
    or the file's only one."""


class Onset(Settings):
    """A season counted from the onset of the rains: the last day of the first wet spell."""

    between: Dates
    """Earliest and latest day of the wet spell. If there is none, the latest day is the onset."""
    total: float = Field(gt=0)
    """Rain that makes a wet spell: this much or more."""
    over_days: Days = 1
    """Days in which that rain must fall."""
    dry_spell: Days | None = None
    """A wet spell is a false start if this many dry days in a row follow it."""
    within_days: Days = 30
    """Days after the wet spell within which a dry spell that reaches that length counts."""
    dry_below: float = Field(1.0, gt=0)
    """A day with less rain than this is dry."""
    days: tuple[Days, Days]
    """First and last day of the season. The onset is day 1."""
    rain: Annotated[GaugeFile, BeforeValidator(file_name_alone)] | None = None
    """The rain that sets the onset, in mm unless the file says otherwise. The default is the
    series' own values, in its `unit`."""


class PointsRule(Settings):
    """The points that a series earns, for an index that adds up several."""

    below: float | None = None
    """Each unit short of this earns points."""
    above: float | None = None
    """Each unit beyond this earns points. Without `below`, the default is 0."""
    weight: float = Field(1.0, gt=0)
    """Points for each such unit."""

    @property
    def threshold(self) -> float:
        """The value beyond which points are earned."""
        return (self.above or 0.0) if self.below is None else self.below


class SeriesInput(Seasonal):
    """The keys of a series that the ingest stage reads."""

    unit: str | None = None
    """Unit of the results. Values in another unit are converted to it, or refused. For a count
    or degree days, it is the unit of the daily values and their threshold."""
    bushel_lb: float | None = Field(None, gt=0)
    """Pounds in a bushel, to convert bushels to weight: 56 for corn, 60 for soybeans and wheat."""
    area: Annotated[DataFile, BeforeValidator(file_name_alone)] | None = None
    """Makes a yield: `file` holds production, and is divided by this area."""
    lookup: Annotated[Lookup, BeforeValidator(file_name_alone)] | None = None
    """Lets each region take another's series: a county that of its climate division or gauge."""
    onset: Onset | None = None
    """Counts the season from the onset of each year's rains, in place of `months` or `dates`."""
    aggregate: Annotated[str, one_of(INDICES), _OR_A_PLUGIN] = "mean"
    """How days or months become one value: `mean`, `sum`, `max` or `min`; or, with `below` or
    `above`, the `count` of such days, their `longest_run`, or `degree_days`; or a plug-in."""
    below: float | None = None
    """Days strictly below this count. For `degree_days`, the shortfalls from it are added."""
    above: float | None = None
    """Days strictly above this count. For `degree_days`, the excesses over it are added."""
    daily_cap: float | None = None
    """A day's value counts up to this at most."""
    rolling_days: Days | None = None
    """Takes the `max` or `min` of the totals of this many days in a row, wholly in the season."""
    max_missing: Share = 0.0
    """Share of a season's days that may be filled: from `backup` first, and then with like
    days of the station's own record. A season that lacks more is missing."""
    backup: Annotated[Backup, BeforeValidator(file_name_alone)] | None = None
    """Back-up stations for missing days, within `max_missing`."""
    each_day: Literal["sum", "mean", "max", "min"] | None = None
    """How hourly values become a day's. The default is the sum of depths and of whatever is
    summed, and the mean of rates and temperatures."""
    day_starts: float = Field(0.0, gt=-24, lt=24)
    """Hour, on the clock of an hourly file, at which a day begins: -7 for Java in a UTC file."""
    min_days: int | None = Field(None, ge=1, le=28)
    """Days that suffice for the mean of a month, or of `dates`, for prices quoted on trading
    days. The default is every day."""
    deflator: Deflator | None = None
    """Deflates month by month, before the season is formed."""
    relative_to: Annotated[Reference, BeforeValidator(file_name_alone)] | None = None
    """Divide by this series: a harvest price over its projected price is a price change."""
    percent_of_normal: bool | tuple[int, int] = False
    """Gives each season as a percentage of the region's mean season: over the study's years if
    true, or over the first and last year given."""
    z_score: tuple[int, int] | None = None
    """Gives each season in standard deviations from the region's mean season, both over the first
    and last year given. Later years then move no past season's score."""
    remove_monthly_means: bool = False
    """In a monthly study, takes each calendar month's mean out and puts the overall mean back."""
    lag: int = Field(0, ge=-1200, le=1200)
    """Periods by which this series leads the other."""
    points: Annotated[dict[str, PointsRule], Field(min_length=1)] | None = None
    """In place of `file`: the sum of the points that other series earn, by their names."""
