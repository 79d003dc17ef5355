"""What the rules of a book ask of the plan."""

import json
from collections.abc import Callable, Sequence

from cropcopula.core.config.subset import pick
from cropcopula.workflow.plan import Plan, Wildcards


def study_tables(plan: Plan, *tables: str) -> Callable[[Wildcards], list[str]]:
    """Those of `tables` that each study of the book has."""
    return lambda wildcards: [
        path
        for study in plan.books[wildcards.book].studies
        for name, path in plan.tables(study).items()
        if name in tables
    ]


def settings(
    plan: Plan, book_keys: Sequence[str], study_keys: Sequence[str]
) -> Callable[[Wildcards], str]:
    """The seed, and these keys of the book and of each of its studies, as JSON."""

    def of_book(wildcards: Wildcards) -> str:
        book = plan.books[wildcards.book]
        studies = {name: pick(plan.studies[name], study_keys) for name in book.studies}
        used = {
            "book": book.model_dump(mode="json", include={"studies", *book_keys}),
            "studies": studies,
        }
        given = {"seed": plan.config.seed, "study": used}
        return json.dumps(plan.plugins.with_records(given, *studies.values()))

    return of_book
