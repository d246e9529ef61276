"""A campaign as bytes, for a worker that shares no disk with us."""

import pickle
from dataclasses import dataclass, replace
from functools import lru_cache

import cloudpickle

from beltsim.execution.runs import Run, Simulate
from beltsim.version import __version__
from scenarios.campaign import Campaign
from scenarios.errors import InputError
from scenarios.settings.plugin_section import for_a_worker, plugin_sections
from scenarios.user_code import user_modules


@dataclass(frozen=True, repr=False)
class PackedCampaign:
    version: str
    content: bytes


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
        return PackedCampaign(__version__, cloudpickle.dumps(campaign))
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
