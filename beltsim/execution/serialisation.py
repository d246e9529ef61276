"""A campaign as bytes, for a worker that shares no disk with us."""

import io
import pickle
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import cloudpickle

from beltsim.execution.runs import Run, Simulate
from beltsim.version import __version__
from scenarios.blame import is_users
from scenarios.campaign import Campaign
from scenarios.errors import InputError
from scenarios.settings.plugin_section import for_a_worker, plugin_sections
from scenarios.user_code import user_modules

_CACHED = type(lru_cache(len))


@dataclass(frozen=True, repr=False)
class PackedCampaign:
    version: str
    content: bytes


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """cloudpickle would send a user's function under `functools.cache` by its name."""
        if isinstance(value, _CACHED) and is_users(getattr(value.__wrapped__, "__globals__", {})):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def pack(campaign: Campaign) -> PackedCampaign:
    """A user's plug-in travels as its code, not as a name to import."""
    campaign = replace(campaign, scenario=for_a_worker(campaign.scenario))
    sections = [each for each in plugin_sections(campaign.scenario) if each.plugin_kind.in_workers]
    already = cloudpickle.list_registry_pickle_by_value()
    modules = user_modules(section.plugin() for section in sections)
    modules = [each for each in modules if each.__name__ not in already]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Pickler(content := io.BytesIO()).dump(campaign)
        return PackedCampaign(__version__, content.getvalue())
    except (pickle.PicklingError, TypeError) as error:
        names = " or ".join(section.plugin_name for section in sections)
        raise InputError(
            f"{names} cannot be sent to a worker: {error}. Run it with --jobs 1."
        ) from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def simulate_packed(simulate: Simulate, packed: PackedCampaign, replication: int) -> Run:
    """What a worker does."""
    if packed.version != __version__:
        raise InputError(f"it has beltsim {__version__}, and this study needs {packed.version}")
    return simulate(_unpack(packed.content), replication)


@lru_cache(maxsize=1)  # the replications of a variant come one after another
def _unpack(content: bytes) -> Campaign:
    campaign: Campaign = pickle.loads(content)
    return campaign
