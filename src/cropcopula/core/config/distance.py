"""Settings for measuring the dependence between regions against their distance."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Protocol

from pydantic import BeforeValidator, Field

from cropcopula.core.config.base import Settings, Several
from cropcopula.core.config.inputs import Neighbours, TableFile, file_name_alone
from cropcopula.core.config.study_series import StudySeries
from cropcopula.core.errors import suggestion


class StudyPlaces(StudySeries, Protocol):
    """A study's series, and the keys that can say where its regions are."""

    @property
    def neighbours(self) -> Neighbours | None: ...

    @property
    def boundaries(self) -> str | None: ...


class Distance(Settings):
    """Kendall's tau and both tails for all pairs of regions, pooled by band of distance."""

    series: Several[str] | None = None
    """The series to measure. The default is every one that has several regions."""
    coordinates: Annotated[TableFile, BeforeValidator(file_name_alone)] | None = None
    """A file of `region,lat,lon`. The default is the one that `within_km` or a grid's `at` names.
    A region that is in no such file takes the centre of its outline in `boundaries`."""
    bands_km: Several[Annotated[float, Field(gt=0, allow_inf_nan=False)]] | None = None
    """Where each band ends; pairs that are further apart make a last band. The default is round
    distances, each about 1.5 times the last, with at least as many pairs in a band as regions."""
    tail: float = Field(0.1, ge=0.01, le=0.5)
    """The share of a region's years that counts as its lower tail, and as its upper one."""
    replicates: int = Field(500, ge=50, le=10_000)
    """Resamples of whole years."""
    level: float = Field(0.95, ge=0.5, lt=1)
    """Confidence level of the intervals."""

    def coordinates_in(self, study: StudyPlaces) -> TableFile | None:
        """The file of the regions' positions, wherever `study` names one."""
        rules = (study.neighbours, study.pairs.neighbours if study.pairs else None)
        measured = [s for name, s in study.series.items() if name in (self.series or study.series)]
        files = [
            self.coordinates,
            *(rule for rule in rules if rule and rule.within_km),
            # With a lookup, a grid's points are not the study's regions.
            *(series.at for series in measured if not series.lookup),
        ]
        return next((table for table in files if table and table.file), None)

    def problems(self, study: StudyPlaces) -> Iterator[str]:
        """What stops this stage from running in `study`, as `.key: cause and cure`."""
        for name in self.series or ():
            if name not in study.series:
                yield f".series: there is no series {name!r}. {suggestion(name, study.series)}"
        if any(near >= far for near, far in pairwise(self.bands_km or ())):
            yield ".bands_km: give each distance once, from the nearest to the furthest."
        if self.coordinates and not self.coordinates.file:
            yield ".coordinates.file: this is required; name the file of `region,lat,lon`."
        elif not (self.coordinates_in(study) or study.boundaries):
            yield (
                ": this needs the regions' positions; add `coordinates: FILE`, a table of "
                "`region,lat,lon`, or add `boundaries: FILE` to the study."
            )
