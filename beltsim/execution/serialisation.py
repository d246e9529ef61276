"""A campaign as bytes, for a worker that shares no disk with us."""

import pickle
from dataclasses import dataclass
from functools import lru_cache

import cloudpickle

from beltsim.execution.runs import Run, Simulate
from beltsim.execution.user_code import user_modules
from beltsim.version import __version__
from scenarios.campaign import Campaign
from scenarios.errors import InputError


@dataclass(frozen=True, repr=False)
class PackedCampaign:
    version: str
    content: bytes


def pack(campaign: Campaign) -> PackedCampaign:
    """A user's protocol travels as its code, not as a name to import."""
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [
        each for each in user_modules(campaign.stack.protocol) if each.__name__ not in already
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return PackedCampaign(__version__, cloudpickle.dumps(campaign))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"The protocol {campaign.scenario.protocol.name} cannot be sent to a worker: {error}. "
            "Run it with --jobs 1."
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
