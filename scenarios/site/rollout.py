"""From [rollout] to what the simulator needs: each wave's nodes, and the times of an install."""

import math
from itertools import islice

import numpy as np

from protocols.stack import Stack
from scenarios.errors import InputError, warn
from scenarios.image.formats import open_firmware
from scenarios.layouts.graphs import Floats
from scenarios.radio.chips import chip_for
from scenarios.scenario import Scenario
from scenarios.settings.base import changed_keys
from scenarios.settings.rollout import COPIES, OVERWRITE
from scenarios.site.cache import Site
from scenarios.site.stations import numbers
from scenarios.text.phrases import listed
from scenarios.units import DURATION
from simulator.campaign.rollout.settings import AT_ONCE, Install, RolloutConfig, Wave
from simulator.kernel.timetable import Timetable

_WINDOWS_LOOKED_AT = 200


def rollout_for(
    scenario: Scenario, stack: Stack, site: Site, hops: Floats, image_bytes: int
) -> RolloutConfig:
    settings = scenario.rollout
    install = _install(scenario, stack, image_bytes)
    windows = settings.timetable(settings.windows or ())
    _require_room(windows, install, scenario.source)
    if install.confirm_ns is not None and install.confirm_ns <= install.rejoin_ns:
        warn(
            f"{scenario.source}: rollout.confirm is {DURATION.format(install.confirm_ns)}, but a "
            f"rebooted node needs {DURATION.format(install.rejoin_ns)} to get its route back, so "
            "none can confirm in time."
        )
    return RolloutConfig(
        _waves(scenario, site, hops),
        install,
        None if windows.next_change_ns(0) is None else windows,
        settings.activate if install.restarts else AT_ONCE,
        settings.pause_ns,
        settings.bad_share if install.restarts else 0.0,
        settings.halt_above,
    )


def _install(scenario: Scenario, stack: Stack, image_bytes: int) -> Install:
    settings, image, routing = scenario.rollout, scenario.image, scenario.routing
    if image.file is not None:  # a patch is small, but the whole firmware is installed
        image_bytes = len(open_firmware(image.file).content())
    copies, install_ns = COPIES.get(settings.install, 0), 0
    if settings.install in COPIES:
        install_ns = copies * scenario.flash.chosen_part().copy_ns(image_bytes)
    else:
        copies, install_ns = COPIES["swap"], int(DURATION.parse(settings.install))
    down_ns = install_ns + settings.reboot_ns
    rejoin_ns = None if "mend_delay" in changed_keys(routing) else stack.rejoin_ns(down_ns)
    if routing.is_formed or not stack.uses_mac:
        rejoin_ns = 0
    return Install(
        verify_ns=settings.verify_ns,
        restarts=settings.restarts,
        down_ns=down_ns,
        keeps_old_image=settings.install != OVERWRITE,
        confirm_ns=settings.confirm_ns if settings.restarts else None,
        rejoin_ns=routing.mend_ns if rejoin_ns is None else rejoin_ns,
        firmware_bytes=image_bytes,
        copies=copies,
        processor_w=settings.current_a * chip_for(scenario.radio).voltage_v,
    )


def _require_room(windows: Timetable, install: Install, source: str) -> None:
    """The campaign may begin in the middle of a window, so the first is passed over."""
    for start_ns, end_ns in islice(windows.openings(), 1, _WINDOWS_LOOKED_AT):
        if end_ns is not None and end_ns - start_ns < install.down_ns:
            raise InputError(
                f"{source}: rollout.windows: a window of {DURATION.format(end_ns - start_ns)} is "
                f"shorter than one install, which takes {install.down_ns / 1e9:,.1f} s with its "
                "reboot. Lengthen the window."
            )


def _waves(scenario: Scenario, site: Site, hops: Floats) -> list[Wave]:
    """A share or a count takes the farthest nodes left, whose failure cuts off the fewest."""
    named, sources = _named(scenario, site), set(site.sources)
    by_distance = np.argsort(-np.where(np.isfinite(hops), hops, -1), kind="stable").tolist()
    taken = sources.union(*named.values())
    left = [node for node in by_distance if node not in taken]
    sensors, waves = site.layout.node_count - len(sources), []
    for number, wave in enumerate(scenario.rollout.waves, start=1):
        if number in named:
            nodes = named[number]
        else:
            count = wave.count or math.ceil(round((wave.share or 0) * sensors, 9))
            nodes, left = left[:count], left[count:]
        if nodes:
            waves.append(Wave(sorted(nodes), wave.soak_ns))
        else:
            warn(f"{scenario.source}: rollout.waves: no sensor is left for wave {number}.")
    return [*waves, Wave(sorted(left))] if left or not waves else waves


def _named(scenario: Scenario, site: Site) -> dict[int, list[int]]:
    """The sensors of each wave that names its nodes, by its number."""
    named: dict[int, list[int]] = {}
    ids, sources = site.layout.ids, set(site.sources)
    for number, wave in enumerate(scenario.rollout.waves, start=1):
        if wave.nodes is None:
            continue
        whose = f"wave {number}"
        nodes = set(numbers(whose, wave.nodes, site.layout, "[rollout.waves]")) - sources
        for earlier, theirs in named.items():
            if both := sorted(nodes.intersection(theirs)):
                raise InputError(
                    f"[[rollout.waves]] {whose} overlaps wave {earlier}: both name "
                    f"{listed([ids[node] for node in both])}. A node can be in only one wave."
                )
        named[number] = sorted(nodes)
    return named
