"""Our inner packages have common names, which a user's own module can take first."""

from importlib.util import find_spec
from pathlib import Path

INNER_PACKAGES = ("scenarios", "protocols", "simulator", "placement")


def refuse_shadowed_packages() -> None:
    home = Path(__file__).resolve().parents[1]
    for name in INNER_PACKAGES:
        spec = find_spec(name)
        if spec is None or spec.origin is None or Path(spec.origin).resolve().parent == home / name:
            continue
        theirs = Path(spec.origin).parent if spec.submodule_search_locations else spec.origin
        raise ImportError(f'{theirs} hides the "{name}" package that beltsim needs: rename it.')
