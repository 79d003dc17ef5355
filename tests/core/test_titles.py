"""Titles are for readers: they reach the rules that present, and no other."""

from cropcopula.core.config.base import titles_of
from cropcopula.core.config.study import Study
from cropcopula.core.config.subset import as_written, pick, restore


def study(**titled):
    part = {"series": "sowing_rain", "trigger": 90, "exit": 10, "limit": 50}
    return Study.model_validate(
        {
            "series": {
                name: {"file": "rain.csv"} | titled for name in ("sowing_rain", "dry_spell")
            },
            "contracts": {
                "title": {"type": "combined", "parts": {"title": part | titled}} | titled
            },
        }
    )


def test_a_title_changes_the_settings_only_of_a_rule_that_asks_for_titles():
    plain, titled, keys = study(), study(title="Rain"), ["series", "contracts"]
    assert pick(titled, keys) == pick(plain, keys)
    assert as_written(titled) == as_written(plain)
    assert restore(pick(titled, [*keys, "title"])).contracts["title"].parts["title"].title == "Rain"


def test_a_title_that_a_merge_key_copied_names_only_the_first():
    assert titles_of(study(title="Rain").series) == {
        "sowing_rain": "Rain",
        "dry_spell": "dry spell",
    }
