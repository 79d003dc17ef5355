"""The JSON Schema of config.yaml, for editors. The models themselves validate a run."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from cropcopula.core.config.run import Config
from cropcopula.core.registry import CONTRACTS, load

Schema = dict[str, Any]


class _WithShorthands(GenerateJsonSchema):
    """Admits what the models do: one value for a list, a name for a file, a number for an id."""

    def function_before_schema(self, schema: Any) -> Schema:
        full = super().function_before_schema(schema)
        try:
            expanded = schema["function"]["function"]("word")
        except ValueError:
            return full
        if isinstance(expanded, list):
            return {"anyOf": [full["items"], full]}
        return {"anyOf": [{"type": "string"}, full]} if isinstance(expanded, dict) else full

    def str_schema(self, schema: Any) -> Schema:
        return super().str_schema(schema) | {"type": ["string", "number"]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def config_schema() -> Schema:
    contracts = {name: load(entry) for name, entry in CONTRACTS.items()}
    _, schema = models_json_schema(
        [(model, "validation") for model in (Config, *contracts.values())],
        schema_generator=_WithShorthands,
    )
    models = schema["$defs"]
    for name, model in contracts.items():
        own = models[model.__name__]
        own["properties"]["type"] = {"const": name}
        own["required"] = ["type", *own.get("required", ())]
    choices = [{"$ref": f"#/$defs/{model.__name__}"} for model in contracts.values()]
    # A plug-in's keys are known only once its code has been run.
    other_type = {"type": "string", "not": {"enum": [*contracts]}}
    of_plugin = {"type": "object", "properties": {"type": other_type}, "required": ["type"]}
    models["ContractTerms"] = {"oneOf": [*choices, of_plugin]}
    top = models.pop("Config")
    return {"$schema": GenerateJsonSchema.schema_dialect, **top, "$defs": models}
