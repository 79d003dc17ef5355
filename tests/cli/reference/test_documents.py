"""The generated documents are current, complete, and agree with the models."""

import re

import jsonschema
import pytest

from cropcopula.cli.reference.__main__ import generated_documents
from cropcopula.cli.reference.config_page import config_reference
from cropcopula.cli.reference.schema import config_schema
from cropcopula.core.locations import PROJECT, real_data_studies
from cropcopula.workflow.config_file import read_config
from tests.support.tiny_study import rain_study

CONFIGS = {"default": PROJECT / "config.yaml"} | real_data_studies()


@pytest.fixture(scope="module")
def documents():
    return generated_documents()


@pytest.fixture(scope="module")
def validator():
    return jsonschema.Draft202012Validator(config_schema())


def test_the_generated_documents_are_current(documents):
    stale = [path.name for path, text in documents.items() if path.read_text("utf-8") != text]
    assert stale == [], "run `make reference`"


def test_every_key_of_the_schema_is_in_the_config_reference(validator):
    groups = [validator.schema, *validator.schema["$defs"].values()]
    keys = {key for group in groups for key in group.get("properties", ())}
    assert {"seed", "trigger", "protection_factor", "yield"} < keys
    assert keys == set(re.findall(r"^\| `(\w+)` \|", config_reference(), re.MULTILINE))


def test_every_link_within_a_page_has_one_heading(documents):
    for text in documents.values():
        headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
        for target in re.findall(r"\[([^\[\]]+)\]\(#", text):
            assert [heading.lower() for heading in headings].count(target.lower()) == 1, target


@pytest.mark.parametrize("name", CONFIGS)
def test_the_schema_accepts_each_config_that_ships(validator, name):
    validator.validate(read_config(CONFIGS[name]))


@pytest.mark.parametrize(
    ("settings", "valid"),
    [
        ({"regions": 19001, "neighbours": "all"}, True),
        ({"regoins": ["R1"]}, False),
        ({"contracts": {"a": {"type": "yield", "coverage": 0.7}}}, True),
        ({"contracts": {"a": {"type": "yield", "coverage": 70}}}, False),
        ({"contracts": {"a": {"type": "yield", "coverage": 0.7, "trigger": 1}}}, False),
    ],
)
def test_the_schema_knows_shorthands_and_the_keys_of_each_contract(validator, settings, valid):
    assert validator.is_valid({"studies": {"rain": rain_study() | settings}}) == valid
