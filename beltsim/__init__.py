"""Plan and simulate over-the-air firmware updates in belt-shaped sensor networks."""

import ast
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from beltsim.import_check import share_package_names
from beltsim.version import __version__ as __version__

share_package_names()

# The public names. Each is imported on first use, so that the command line starts at once.
if TYPE_CHECKING:
    from beltsim.calibration.calibrate import calibrate as calibrate
    from beltsim.calibration.result import Calibration as Calibration
    from beltsim.campaigns.result import Result as Result
    from beltsim.campaigns.run import run as run
    from beltsim.catalog import catalogue as catalogue
    from beltsim.layouts.layout import layout as layout
    from beltsim.layouts.result import LayoutResult as LayoutResult
    from beltsim.lifetimes.lifetime import lifetime as lifetime
    from beltsim.lifetimes.result import Lifetime as Lifetime
    from beltsim.link_budget.coverage import coverage as coverage
    from beltsim.link_budget.result import CoverageResult as CoverageResult
    from beltsim.paper_claims.result import Validation as Validation
    from beltsim.paper_claims.validate import validate as validate
    from beltsim.plans.plan import plan as plan
    from beltsim.plans.result import Plan as Plan
    from beltsim.saved import read as read
    from beltsim.saved import report as report
    from beltsim.starter.init import init as init
    from beltsim.stations.place import place as place
    from beltsim.stations.result import PlacementResult as PlacementResult
    from beltsim.studies.compare import compare as compare
    from beltsim.studies.result import Study as Study
    from beltsim.studies.sweep import sweep as sweep
    from scenarios.errors import InputError as InputError
    from scenarios.errors import InputWarning as InputWarning
    from scenarios.loading import load as load
    from scenarios.scenario import Scenario as Scenario
    from simulator.kernel.message import Message as Message
    from simulator.settings import Settings as Settings
    from simulator.settings import parameter as parameter
    from simulator.user_mac import Mac as Mac
    from simulator.user_protocol import ProcessProtocol as ProcessProtocol
    from simulator.user_protocol import Protocol as Protocol


def _homes() -> dict[str, str]:
    """The module of each name in the block above, which Python itself never runs."""
    source = ast.parse(Path(__file__).read_bytes())
    (block,) = (part for part in source.body if isinstance(part, ast.If))
    imports = (line for line in block.body if isinstance(line, ast.ImportFrom))
    return {alias.name: str(line.module) for line in imports for alias in line.names}


_HOMES = _homes()
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'beltsim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
