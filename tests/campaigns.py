"""Small campaigns for tests."""

import warnings

import beltsim
from protocols.registry import ENTRIES
from scenarios.campaign import build_campaign

# The traits of the protocols that run on any MAC, and need no file.
ON_ANY_MAC = {
    name: traits
    for name, entry in ENTRIES.items()
    if (traits := entry.stack_type).uses_mac and not traits.file_keys
}


def scenario(generator="line", nodes=6, image="2 KiB", protocol="deluge", **keys):
    """Other keys are written with __ for the dot, as in radio__loss=0.1."""
    table = {
        "layout": {"generator": generator, "nodes": nodes},
        "placement": {"at": ["0"]},
        "image": {"size": image},
        "protocol": {"name": protocol},
    }
    return beltsim.load(table, {key.replace("__", "."): value for key, value in keys.items()})


def run(*arguments, **keys):
    return beltsim.run(scenario(*arguments, **keys))


def outcome(*arguments, observer=None, **keys):
    """The simulator's own record, which is quicker than a whole result."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", beltsim.InputWarning)
        return build_campaign(scenario(*arguments, **keys)).simulate(observer=observer)


def random_faults(effect, per_hour, **keys):
    return {"kind": "random", "effect": effect, "rate": f"{per_hour} /h", **keys}


PASSING_FAULTS = [
    random_faults(effect, 360, duration="1 s", until="2 min") for effect in ("crash", "cut", "jam")
]
