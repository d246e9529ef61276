"""The row that one run of a study leaves."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from scenarios.campaign import Campaign
from scenarios.errors import InputError
from scenarios.text.phrases import printable

COMPLETE, INCOMPLETE, FAILED = "complete", "incomplete", "failed"

Label = str | int | float | None  # a varied setting, as its cell shows it
Row = dict[str, Any]

_LONGEST_ERROR = 500


@dataclass(frozen=True, slots=True)
class Run:
    """The columns of `runs.csv` that follow the settings. A failed run has only its error."""

    replication: int
    status: str
    completion_time_s: float | None = None
    energy_j: float | None = None
    worst_node_energy_j: float | None = None
    worst_node: str | None = None
    nodes: int | None = None
    updated: int | None = None
    station_count: int | None = None
    max_hops: int | None = None
    ending: str | None = None
    elapsed_s: float | None = None
    energy_tx_j: float | None = None
    energy_rx_j: float | None = None
    energy_listen_j: float | None = None
    energy_sleep_j: float | None = None
    energy_flash_j: float | None = None
    radio_on_share: float | None = None
    frames_sent: int | None = None
    frames_lost: int | None = None
    idle_faults: int | None = None  # how many of the scenario's faults never struck
    seed: int | None = None
    error: str | None = None
    timing_simulate_s: float | None = None
    readings_arrived_share: float | None = None
    readings_p95_delay_s: float | None = None

    @classmethod
    def failed(cls, replication: int, cause: BaseException) -> Self:
        kind = "" if isinstance(cause, InputError) else f"{type(cause).__name__}: "
        return cls(replication, FAILED, error=printable(f"{kind}{cause}")[:_LONGEST_ERROR])

    def row(self, settings: Mapping[str, Any]) -> Row:
        figures = {name: getattr(self, name) for name in RUN_COLUMNS if name not in settings}
        return {**settings, **figures}


RUN_COLUMNS = tuple(field.name for field in fields(Run))


Simulate = Callable[[Campaign, int], Run]  # from a campaign and a replication; it never raises
