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

    def by_eq_7(reading: str, hop_s: float, predicted_s: float) -> Prediction:
        basis = f"hops × Δt = {result.max_hops:,} × {duration(hop_s)} (Eq. 7)"
        return Prediction(f"Time, with Δt {reading}", basis, predicted_s, time_s, "s")

    sends_frames = traits_of(result.protocol).sends_frames
    found = [by_eq_7("the airtime" if sends_frames else "as set", theory.hop_time_s, theory.time_s)]
    if sends_frames:
        if theory.first_hop_s is not None and theory.time_by_first_hop_s is not None:
            found.append(by_eq_7("the first hop", theory.first_hop_s, theory.time_by_first_hop_s))
        by_airtime = "airtime alone, for pages that travel three hops apart (Hui and Culler)"
        found.append(Prediction("Time, pipelined", by_airtime, theory.pipeline_time_s, time_s, "s"))
    by_bits = "bits × nodes × α, in the amplifier only (Eq. 5)"
    sending_j = theory.tx_energy_j, result.energy_j.tx
    return [*found, Prediction("Energy for sending", by_bits, *sending_j, "J")]
