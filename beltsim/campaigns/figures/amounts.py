"""The named amounts that both the figures and the report show."""

from dataclasses import dataclass

from beltsim.campaigns.record import Summary
from beltsim.output.figures import style
from beltsim.output.quantities import Amounts, duration
from protocols.registry import traits_of

ENERGY_NAMES = {
    "tx": "Sending",
    "rx": "Receiving",
    "listen": "Listening",
    "sleep": "Asleep",
    "flash": "Flash memory",
}
_LOSS_NAMES = {
    "collision": "Collision",
    "noise": "Noise",
    "jammed": "Jamming",
    "half_duplex": "Receiver sending",
    "asleep": "Receiver asleep",
    "down": "Receiver down",
    "cut_short": "Cut short",
}


@dataclass(frozen=True)
class Prediction:
    name: str
    basis: str
    predicted: float
    simulated: float | None
    unit: str


def energy_by_state(result: Summary) -> Amounts:
    parts = [(name, getattr(result.energy_j, state)) for state, name in ENERGY_NAMES.items()]
    return Amounts("Energy by state", parts, "J", style.ORANGE)


def frames_by_type(result: Summary) -> Amounts:
    parts = sorted(result.frames.by_kind.items(), key=lambda part: -part[1])
    return Amounts("Frames sent, by type", parts, "", style.BLUE)


def losses_by_cause(result: Summary) -> Amounts:
    parts = [(_LOSS_NAMES[cause], count) for cause, count in result.frames.lost.items() if count]
    parts.sort(key=lambda part: -part[1])
    return Amounts("Receptions lost, by cause", parts, "", style.RED)


def predictions(result: Summary) -> list[Prediction]:
    theory, time_s = result.theory, result.completion_time_s
    by_hops = f"hops × Δt = {result.max_hops:,} × {duration(theory.hop_time_s)} (Eq. 7)"
    by_bits = "bits × nodes × α, in the amplifier only (Eq. 5)"
    by_airtime = "airtime alone, for pages that travel three hops apart (Hui and Culler)"
    found = [
        Prediction("Time, hop by hop", by_hops, theory.time_s, time_s, "s"),
        Prediction("Energy for sending", by_bits, theory.tx_energy_j, result.energy_j.tx, "J"),
    ]
    if traits_of(result.protocol).sends_frames:
        pipelined_s = theory.pipeline_time_s
        found.insert(1, Prediction("Time, pipelined", by_airtime, pipelined_s, time_s, "s"))
    return found
