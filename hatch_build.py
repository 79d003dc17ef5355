"""Adds the workflow to the wheel. An editable install reads it from the checkout instead."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ProjectHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        root = Path(self.root)
        for pattern in self.config["project"]:
            files = sorted(path for path in root.glob(pattern) if path.is_file())
            if not files:
                raise FileNotFoundError(f"The wheel needs {pattern}, and no file fits it.")
            for path in files:
                inside = f"cropcopula/project/{path.relative_to(root).as_posix()}"
                build_data["force_include"][str(path)] = inside
