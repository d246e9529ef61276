"""Puts the compiled simulator into a wheel. Where compiling fails, the plain source serves."""

import sys
from importlib.machinery import EXTENSION_SUFFIXES
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        sys.path.insert(0, self.root)
        from simulator.builds import plain_is_asked_for
        from simulator.compiler import NotCompiled, ensure_compiled, fallback_notice

        if version == "editable" or plain_is_asked_for():
            return
        try:
            copy = ensure_compiled()
        except NotCompiled as reason:
            self.app.display_warning(fallback_notice(reason))
            return
        for path in copy.rglob("*" + EXTENSION_SUFFIXES[0]):
            build_data["force_include"][str(path)] = path.relative_to(copy).as_posix()
        build_data.update(pure_python=False, infer_tag=True)
