"""Plan and simulate over-the-air firmware updates in belt-shaped sensor networks."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from beltsim.shadowing import refuse_shadowed_packages
from beltsim.version import __version__ as __version__

refuse_shadowed_packages()

if TYPE_CHECKING:
    from beltsim.api import load as load
    from beltsim.api import read as read
    from beltsim.api import run as run
    from beltsim.catalog import catalogue as catalogue
    from beltsim.inspecting import LayoutResult as LayoutResult
    from beltsim.inspecting import layout as layout
    from beltsim.pages.rebuilding import report as report
    from beltsim.placed import PlacementResult as PlacementResult
    from beltsim.placing import place as place
    from beltsim.result import Result as Result
    from beltsim.starter import init as init
    from beltsim.studies.comparing import compare as compare
    from beltsim.studies.comparing import sweep as sweep
    from beltsim.studies.planning.planner import plan as plan
    from beltsim.studies.planning.result import Plan as Plan
    from beltsim.studies.study import Study as Study
    from beltsim.theory.findings import Validation as Validation
    from beltsim.theory.validating import validate as validate
    from scenarios.errors import InputError as InputError
    from scenarios.errors import InputWarning as InputWarning
    from scenarios.scenario import Scenario as Scenario
    from simulator.message import Message as Message
    from simulator.protocol import Protocol as Protocol
    from simulator.settings import Settings as Settings
    from simulator.settings import parameter as parameter

# Each name is imported on first use, so that the command line starts at once.
_HOMES = {
    "load": "beltsim.api",
    "read": "beltsim.api",
    "run": "beltsim.api",
    "catalogue": "beltsim.catalog",
    "init": "beltsim.starter",
    "layout": "beltsim.inspecting",
    "LayoutResult": "beltsim.inspecting",
    "place": "beltsim.placing",
    "PlacementResult": "beltsim.placed",
    "report": "beltsim.pages.rebuilding",
    "compare": "beltsim.studies.comparing",
    "sweep": "beltsim.studies.comparing",
    "plan": "beltsim.studies.planning.planner",
    "Plan": "beltsim.studies.planning.result",
    "Study": "beltsim.studies.study",
    "validate": "beltsim.theory.validating",
    "Validation": "beltsim.theory.findings",
    "Result": "beltsim.result",
    "InputError": "scenarios.errors",
    "InputWarning": "scenarios.errors",
    "Scenario": "scenarios.scenario",
    "Message": "simulator.message",
    "Protocol": "simulator.protocol",
    "Settings": "simulator.settings",
    "parameter": "simulator.settings",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'beltsim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
