"""Settings of the season that was sold."""

from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path

from pydantic import Field, PositiveFloat

from cropcopula.core.config.base import Probability, Settings
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.errors import suggestion


class SoldSeason(Settings):
    """A season that was sold. The study's history then ends with the year before it."""

    year: int = Field(ge=1000, le=3000)
    """The year in which it ends."""
    as_of: date | None = None
    """The last day that is known. Nothing later is used, and the season's month or year counts
    once it is over. Leave it out to use all that the files hold, such as a yield in November."""
    sold: str | None = None
    """The `terms` table of the run at sale: a copy of `terms.parquet` or of `tables/terms.csv`, in
    `data_dir` or the project's folder. Without it, terms come from the years before the season."""
    harvest_price: dict[str, PositiveFloat] = {}
    """By contract, the harvest price once it is known, where no series gives it: in the unit of
    `market_price`, or without that as a multiple of the expected price."""
    level: Probability = 0.9
    """Probability of the interval around what is expected."""

    def sold_path(self, data_dir: Path) -> Path | None:
        if self.sold is None:
            return None
        places = (data_dir / self.sold, Path(self.sold), data_dir.parent / self.sold)
        return next(filter(Path.is_file, places), places[0])

    def problems(
        self, contracts: Mapping[str, ContractTerms], years: tuple[int, int] | None, frequency: str
    ) -> Iterator[str]:
        """Each as `key: cause and cure`."""
        if not contracts:
            yield "season: there is nothing to settle; add the contracts that were sold."
        if frequency != "annual":
            yield "season: this needs `frequency: annual`; give each series a season with `months`."
        if years and years[0] >= self.year:
            yield f"season.year: `years` has no year before {self.year}; begin it earlier."
        if self.as_of and self.as_of.year < self.year - 2:
            yield f"season.as_of: {self.as_of} is years before the season of {self.year}; mend one."
        if self.sold and Path(self.sold).parts[:1] == ("results",):
            yield (
                "season.sold: every run writes `results` anew, which would move the terms. Copy "
                "the file to another folder, such as `sold`, and name the copy."
            )
        for name in self.harvest_price:
            if name not in contracts:
                cure = suggestion(name, contracts)
                yield f"season.harvest_price: there is no contract {name!r}. {cure}"
