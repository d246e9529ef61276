"""LoRaWAN against a measured board, and flash timing against TinyOS's own Deluge.

Run with `python -m benchmarks.lora_and_flash`. The board's figures are from the logs and current
traces in github.com/klementc/fuotaa-reprod, at commit 8d486dd.
"""

import time
from statistics import fmean
from typing import Any, NamedTuple

import beltsim
from scenarios.campaign import build_campaign
from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.phy import lora


class Measured(NamedTuple):
    uplink_ms: int  # of an 18 B frame
    fragment_bytes: int
    pace_s: float
    trace_s: int  # the length of one current trace
    class_c_s: int  # the part of that trace at the receiving current
    energy_j: float  # the mean of five runs


BOARD = {
    7: Measured(54, 230, 4.65, 728, 44, 7.57),
    8: Measured(95, 219, 7.47, 750, 81, 8.53),
    9: Measured(188, 110, 7.19, 816, 137, 9.98),
    10: Measured(332, 39, 6.28, 1000, 329, 14.59),
    11: Measured(661, 39, 11.09, 1249, 578, 20.76),
    12: Measured(1321, 39, 20.70, 1753, 1074, 33.29),
}
FIRST_UPLINK_TO_CLASS_C_S = 603  # the middle of 566 to 640 s

_DELUGE_SEEDS = 20
_FLASHES = {
    "M25P80": {"part": "m25p80"},
    "slow": {"part": "m25p80", "erase_time": "3 s", "write_time": "4.5 ms", "access_time": "1 ms"},
}
# Nodes, the reach in nodes and the loss: the real code's time with each flash ÷ that without.
_REAL_DELUGE = {(11, 1, 0.0): (1.13, 2.47), (11, 1, 0.1): (0.98, 1.04), (41, 4, 0.1): (0.98, 1.11)}


def fuota_energy_j(factor: int, setup_s: int) -> float:
    run = BOARD[factor]
    currents = {
        "tx_levels": {"14 dBm": "27 mA"},
        "rx_current": "7.9 mA",
        "sleep_current": "3.07 mA",  # this firmware never stops its processor
        "flash_write": "0 uJ/B",  # it is in the board's currents
    }
    scenario = {
        "layout": {"generator": "line", "nodes": 2},
        "placement": {"at": ["0"]},
        "radio": {"profile": "sx1262", "spreading_factor": factor, "chip": currents},
        "image": {"size": 2000},
        "protocol": {
            "name": "lorawan",
            "fragment": run.fragment_bytes,
            "redundancy": 0,
            "pace": f"{run.pace_s} s",
            "setup": f"{setup_s} s",
            "uplink_interval": "60 s",  # with the set-up, that gives the 14 uplinks of the logs
            "uplink": "5 B",
        },
    }
    outcome = build_campaign(beltsim.load(scenario)).simulate()
    assert outcome.ending == "complete"
    return float(outcome.energy_j[1].sum())


def deluge_time_s(nodes: int, reach: int, loss: float, flash: dict[str, Any]) -> float:
    scenario = {
        "layout": {"generator": "line", "nodes": nodes, "spacing": "25 m"},
        "placement": {"at": ["0"]},
        "radio": {"profile": "cc2420", "radius": f"{25 * reach} m", "loss": loss},
        "flash": flash,
        "image": {"size": 5170},
        "protocol": {"name": "deluge", "rules": "tinyos", "payload": 22, "packets_per_page": 47},
    }
    campaign = build_campaign(beltsim.load(scenario))
    return fmean(campaign.simulate(seed).elapsed_ns for seed in range(_DELUGE_SEEDS)) / SECOND


def frame_cost_us(protocol: str, loss: float) -> float:
    """CPU time for each frame sent, on the bundled LoRaWAN site: the best of three runs."""
    keys = {"protocol": {"name": protocol}, "radio.loss": loss, "flash.part": "instant"}
    if protocol == "lorawan":
        keys["protocol.redundancy"] = 0.3
    else:
        keys |= {"image.size": "4 KiB", "radio.duty_cycle": 1}
    campaign, costs_us = build_campaign(beltsim.load("lorawan", keys)), []
    for _ in range(3):
        started_s = time.process_time()
        frames = campaign.simulate().frames_sent.sum()
        costs_us.append(1e6 * (time.process_time() - started_s) / frames)
    return min(costs_us)


def main() -> None:
    print("SF | airtime logged, ours | energy measured | from the first uplink | whole trace")
    for factor, run in BOARD.items():
        airtime_ms = lora.airtime_ns(factor, 18) / MILLISECOND
        setups_s = FIRST_UPLINK_TO_CLASS_C_S, run.trace_s - run.class_c_s
        energies_j = [fuota_energy_j(factor, setup_s) for setup_s in setups_s]
        ours = (f"{each:.2f} J ({each / run.energy_j - 1:+.1%})" for each in energies_j)
        print(factor, f"{run.uplink_ms}, {airtime_ms:.1f} ms", run.energy_j, *ours, sep=" | ")
    print("\nNodes, reach, loss | flash | real code | ours")
    for network, ratios in _REAL_DELUGE.items():
        instant_s = deluge_time_s(*network, {})
        for (name, flash), real in zip(_FLASHES.items(), ratios, strict=True):
            ratio = deluge_time_s(*network, flash | {"erase_first": True}) / instant_s
            print(network, name, real, f"{ratio:.2f}", sep=" | ")
    print("\nLoss | CPU µs a frame: deluge | lorawan | ratio")
    for loss in (0.0, 0.1):
        deluge_us, ours_us = (frame_cost_us(name, loss) for name in ("deluge", "lorawan"))
        print(loss, f"{deluge_us:.1f} | {ours_us:.1f} | {ours_us / deluge_us:.2f}", sep=" | ")


if __name__ == "__main__":
    main()
