"""A forked process for firmware to crash or hang in, and the watch that its parent keeps."""

import ctypes
import faulthandler
import gc
import os
import pickle
import select
import signal
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any, NoReturn

from protocols.native.port import IDLE, TURN, Port
from simulator.kernel.clock import SECOND
from simulator.kernel.errors import ProtocolError

_LOOK_EVERY_S = 0.05
_PICKLE_FOLLOWS = b"\0"
_PR_SET_PDEATHSIG = 1
_UNBUFFERED = 2  # C's _IONBF
_ONE_FORK_AT_A_TIME = threading.Lock()  # from Python 3.12, filelock refuses a second one
_MEANINGS = {
    "SIGSEGV": "a null or stray pointer, or a stack overflow",
    "SIGBUS": "a stray pointer",
    "SIGFPE": "a division by zero",
    "SIGILL": "an illegal instruction",
    "SIGABRT": "abort(), a failed assert or a damaged stack",
    "SIGKILL": "perhaps for want of memory",
}


class Died(ProtocolError):
    """The child ended without a word."""


class Parent:
    """As the child sees it."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._descriptor = connection.fileno()

    def send(self, message: object) -> None:
        pickled = pickle.dumps(message)
        os.write(self._descriptor, _PICKLE_FOLLOWS)
        self._connection.send_bytes(pickled)

    def pause(self, reason: bytes) -> None:
        """Send one byte, and wait for `Child.resume`."""
        os.write(self._descriptor, reason)
        if not os.read(self._descriptor, 1):
            os._exit(1)

    def fail(self, error: BaseException) -> NoReturn:
        """Have the parent raise `error`, and end."""
        try:
            if not isinstance(error, ProtocolError):
                error.add_note("".join(traceback.format_exception(error)))
            self.send(error)
        finally:
            os._exit(1)


class Child:
    """Does `work`. It must be closed, which kills it."""

    def __init__(self, work: Callable[[Parent], object], port: Port, watchdog_ns: int) -> None:
        self._port = port
        self._watchdog_s = watchdog_ns / SECOND
        self._turn = IDLE
        self._stuck_s = self._cpu_s = 0.0
        self._next_look_s = time.monotonic() + _LOOK_EVERY_S
        self._connection, theirs = Pipe()
        self._descriptor = self._connection.fileno()
        self._poll = select.poll()
        self._poll.register(self._connection, select.POLLIN)
        with theirs:
            self._pid: int | None = _fork()
            if not self._pid:
                _live(work, theirs)

    def receive(self) -> Any:
        """The child's next message. Raises what ended it, if it ends or hangs first."""
        while True:
            if time.monotonic() >= self._next_look_s:
                self._look()
            if self._poll.poll(1000 * _LOOK_EVERY_S):
                break
        try:
            if (reason := os.read(self._descriptor, 1)) not in (_PICKLE_FOLLOWS, b""):
                return reason
            message = pickle.loads(self._connection.recv_bytes())
        except (EOFError, OSError):
            raise Died(_cause_of_death(self._end())) from None
        if isinstance(message, BaseException):
            raise message
        return message

    def resume(self) -> None:
        """If the child has died, `receive` will say so."""
        with suppress(ConnectionError):
            os.write(self._descriptor, b"!")

    def close(self) -> None:
        self._end()
        self._connection.close()

    def _look(self) -> None:
        """Time counts while a handler computes or blocks, not while the machine is too busy."""
        self._next_look_s = time.monotonic() + _LOOK_EVERY_S
        try:
            fields = Path(f"/proc/{self._pid}/stat").read_bytes().rpartition(b")")[2].split()
        except OSError:
            return  # it has gone, as the connection will show
        cpu_s = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
        turn = self._port.words[TURN]
        if turn == IDLE or turn != self._turn:
            self._stuck_s = 0.0
        else:
            self._stuck_s += max(cpu_s - self._cpu_s, _LOOK_EVERY_S if fields[0] == b"S" else 0)
        self._turn, self._cpu_s = turn, cpu_s
        if self._stuck_s >= self._watchdog_s:
            self._end()
            raise ProtocolError(
                f"did not return within {self._watchdog_s:g} s of real time. If that is no endless "
                "loop, raise protocol.watchdog"
            )

    def _end(self) -> int | None:
        """The exit code, or minus the signal. None if that cannot be known."""
        pid, self._pid = self._pid, None
        if pid:
            with suppress(ProcessLookupError, ChildProcessError):  # where SIGCHLD is ignored
                os.kill(pid, signal.SIGKILL)
                return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        return None


@contextmanager
def on_one_core() -> Iterator[None]:
    """For a parent and child that take turns: waking another core takes longer than a turn."""
    allowed = os.sched_getaffinity(0)
    with suppress(OSError, ValueError):  # a sandbox may forbid it
        os.sched_setaffinity(0, {ctypes.CDLL(None).sched_getcpu()})
    try:
        yield
    finally:
        with suppress(OSError):
            os.sched_setaffinity(0, allowed)


def _cause_of_death(code: int | None) -> str:
    if code is None:
        return "crashed"
    if code >= 0:
        return f"called exit({code})"
    name = next((each.name for each in signal.Signals if each == -code), f"signal {-code}")
    return f"crashed with {name}" + (f" ({_MEANINGS[name]})" if name in _MEANINGS else "")


def _fork() -> int:
    """Not `multiprocessing`, which refuses children to a daemon such as a Dask worker."""
    with _ONE_FORK_AT_A_TIME, warnings.catch_warnings():
        # Python warns of other threads' locks, and the child takes none of them.
        warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
        try:
            return os.fork()
        except OSError as error:
            raise ProtocolError(f"cannot be given a process: {error.strerror}") from None


def _live(work: Callable[[Parent], object], connection: Connection) -> NoReturn:
    parent = Parent(connection)
    try:
        _detach(connection.fileno())
        work(parent)
    except BaseException as error:
        parent.fail(error)
    finally:
        os._exit(0)  # never back into the parent's code, with its clean-up of folders


def _detach(kept: int) -> None:
    """Let go of the parent's files and handlers, and be the first to die."""
    gc.disable()
    faulthandler.disable()
    libc = ctypes.CDLL(None)
    libc.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    signal.set_wakeup_fd(-1)
    for number in signal.valid_signals():
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to answer
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in map(int, os.listdir("/proc/self/fd")):
        if descriptor not in (2, kept):
            os.dup2(nowhere, descriptor)
    # printf must not mix with --json, nor be lost in a crash.
    with suppress(OSError):
        os.dup2(2, 1)
    libc.setvbuf(ctypes.c_void_p.in_dll(libc, "stdout"), None, _UNBUFFERED, 0)
