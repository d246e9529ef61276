"""What every stack declares. Code outside `protocols` asks for these traits, never for a name."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from protocols.packets import frames_ns
from simulator.assembly import LayeredRunner
from simulator.campaign.simulation import OnProgress, Outcome
from simulator.kernel.errors import ProtocolError, TimeStandsStill
from simulator.kernel.message import Message, Sender
from simulator.network.settings import NetworkProfile
from simulator.phy.framing import Phy
from simulator.protocol import Protocol
from simulator.settings import Settings
from simulator.world import StackRunner, World

_FEW_FRAMES = 8  # any protocol may pause that long, which under a duty cycle can be hours


class Refusal(ValueError):
    """The stack cannot do what it is asked. The message names the cause and the cure."""


@dataclass(frozen=True)
class Deployment:
    """What a stack is asked to serve."""

    phy: Phy
    image_bytes: int
    stations: int


Simulate = Callable[["Stack", OnProgress], Outcome]


@dataclass(frozen=True)
class Stack:
    """A protocol with its settings, and all that runs under it. This one broadcasts on any MAC."""

    name: str
    protocol: type[Protocol] | None  # None where no program runs on the nodes
    settings: Any

    settings_type: ClassVar[type[Settings]] = Settings  # a protocol with these gets this stack
    sends_frames: ClassVar[bool] = True  # else nothing is lost, and there are no timers
    relays: ClassVar[bool] = True
    routed: ClassVar[bool] = False  # a station serves each node in turn, over routed hops
    uses_mac: ClassVar[bool] = True  # that of [mac]
    allows_mules: ClassVar[bool] = True
    default_radio: ClassVar[str | None] = None
    default_margin_db: ClassVar[float | None] = None  # on a channel that works from power
    reading_keys: ClassVar[tuple[str, ...]] = ()  # its own, for a reading's interval and size
    file_keys: ClassVar[tuple[str, ...]] = ()  # the parameters that name files
    rival_keys: ClassVar[Mapping[str, tuple[str, ...]]] = {}  # setting one removes the others
    wait_cure: ClassVar[tuple[str, Any] | None] = None  # a parameter that ends rare long waits
    time_includes: ClassVar[str] = ""  # beside the transfer, as a plan's reader should know
    # For a capture, where its frames are not those of the simulator's MACs.
    lora_sync_word: ClassVar[int] = 0x12
    encode_frame: ClassVar[Callable[[Sender], bytes] | None] = None

    @property
    def hop_limit(self) -> int | None:
        return None

    @property
    def network_profile(self) -> NetworkProfile:
        """The headers and limits of its routed packets, which readings have too."""
        return NetworkProfile()

    def longest_silence_ns(self, phy: Phy) -> int:
        silence_ns: int = max(self.settings.longest_silence_ns, phy.duty_window_ns)
        return max(silence_ns, frames_ns(phy, _FEW_FRAMES))

    def rejoin_ns(self, down_ns: int) -> int | None:
        """From the boot of a node that was down so long until it relays, if the stack says."""
        return None

    def phy_of(self, message: Message, phy: Phy) -> Phy:
        """How it sends this message on that radio, for a capture."""
        return phy

    def uplink_gain_db(self, phy: Phy) -> float:
        """How much weaker a frame to a station may be than one from it."""
        return 0.0

    @staticmethod
    def wait_advice(parameters: Mapping[str, Any]) -> str:
        """A sentence on a long wait in a run that had these parameters, if it knows the cause."""
        return ""

    def with_readings(self, interval_ns: int, size_bytes: int) -> Self:
        """The stack whose `reading_keys` have these values."""
        return self

    def check(self, deployment: Deployment) -> Iterator[str]:
        """Yields warnings, or raises `Refusal`."""
        return iter(())

    def notes(self, deployment: Deployment) -> Iterator[str]:
        """What a reader of its result must know: a limit of the model, or a value to enter."""
        if self.uses_mac and deployment.phy.duty_cycle < 1 and not deployment.phy.duty_window_ns:
            yield (
                "The duty cycle is kept by a pause after each frame. European law counts it over "
                "an hour, which lets a small update be much quicker: "
                'set radio.duty_window = "1 h".'
            )

    def prepared(self) -> Self:
        """The stack with its files read, so that it can be sent to another machine."""
        return self

    def build(self, world: World, updating: bool = True) -> StackRunner:
        """Without `updating` the network only carries its readings, to compare with."""
        protocol = self.protocol if updating and self.protocol else Protocol
        return LayeredRunner(world, protocol, self.settings)

    def host(self, simulate: Simulate, on_progress: OnProgress, watched: bool) -> Outcome:
        """Call `simulate` where the stack can run. A `watched` world must stay in this process."""
        return simulate(self, on_progress)

    def explain(self, error: ProtocolError, ids: Sequence[str]) -> str:
        if isinstance(error, TimeStandsStill):
            return (
                f'The protocol {self.name} never lets time pass: on node "{ids[error.args[0]]}" a '
                "timer is started again and again for less than a microsecond. Delays are in "
                "nanoseconds."
            )
        return f"The protocol {self.name} {error}."
