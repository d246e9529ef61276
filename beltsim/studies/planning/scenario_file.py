"""`plan.toml`: the plan as a scenario."""

import textwrap

import tomli_w

from beltsim.studies.planning.result import Plan
from beltsim.studies.planning.words import plan_answer
from beltsim.wording import printable


def plan_text(plan: Plan) -> str:
    """Its paths are absolute, so it runs from any folder."""
    remark = printable(" ".join(plan_answer(plan)))
    lines = textwrap.wrap(remark, 100, initial_indent="# ", subsequent_indent="# ")
    return "\n".join(lines) + "\n\n" + tomli_w.dumps(_without_empty_tables(plan.scenario))


def _without_empty_tables(table: dict[str, object]) -> dict[str, object]:
    """An empty `faults = []` would also stop the user from adding `[[faults]]`."""
    return {
        key: _without_empty_tables(value) if isinstance(value, dict) else value
        for key, value in table.items()
        if value not in ({}, [])
    }
