"""Firmware loaded into this process, with a copy of its variables for each node.

Only a child process that we can afford to lose does this.
"""

import ctypes
import os
from collections.abc import Callable
from typing import Any, Final

from protocols.native.elf import variable_spans
from protocols.native.port import CONTEXT, EVENT, HEADER_VERSION, IDLE, LOADING, SERVE, TURN, Port
from simulator.errors import ProtocolError

_WHOLE: Final = slice(None)


class Variables:
    """One stretch of the library's memory. It holds the values of the node that ran last."""

    def __init__(self, address: int, size: int) -> None:
        self._live: Any = memoryview((ctypes.c_char * size).from_address(address)).cast("B")
        self._copy: Any = self._live.tobytes
        self._at_boot: object = self._copy()
        self._saved: dict[int, object] = {}
        self._owner = -1

    def hand_to(self, node: int, booting: bool) -> None:
        if node != self._owner or booting:
            self._saved[self._owner] = self._copy()
            self._live[_WHOLE] = self._at_boot if booting else self._saved[node]
            self._owner = node


class Library:
    def __init__(self, content: bytes, port: Port, serve: Callable[[], object]) -> None:
        """`serve` answers the call in the port. It must not raise, for C cannot pass that on."""
        spans = variable_spans(content)
        port.words[TURN] = LOADING  # constructors are firmware too
        loaded = _load(content)
        _check_version(loaded)
        port.words[TURN] = IDLE

        # To C, Python's own way of calling `serve` is a function of one pointer. That is ten
        # times as quick as a ctypes callback, and needs no compiler.
        self._serve = serve
        call: Any = ctypes.pythonapi.PyObject_CallNoArgs
        port.words[SERVE] = ctypes.cast(call, ctypes.c_void_p).value
        port.words[CONTEXT] = id(serve)
        struct_address = ctypes.addressof(ctypes.c_char.from_buffer(port.memory, 8 * EVENT))
        ctypes.c_void_p.in_dll(loaded, "bs_host_").value = struct_address

        self._dispatch: Any = loaded["bs_dispatch_"]
        self._dispatch.restype = None
        base = ctypes.c_size_t.from_address(loaded._handle).value  # a link_map begins with it
        self._variables = [Variables(base + span.start, len(span)) for span in spans]

    def run(self, node: int, booting: bool) -> None:
        """Call the handler that the port names, as `node`."""
        for variables in self._variables:
            variables.hand_to(node, booting)
        self._dispatch()


def _load(content: bytes) -> Any:
    descriptor = os.memfd_create("firmware")
    path = f"/proc/self/fd/{descriptor}"
    with open(descriptor, "wb", closefd=False) as file:
        file.write(content)
    try:
        # PyDLL keeps the interpreter's lock, which `serve` needs. Deep binding lets firmware have
        # globals with names that libc uses too, such as `index` or `time`.
        return ctypes.PyDLL(path, getattr(os, "RTLD_DEEPBIND", 0))
    except OSError as error:
        cause = str(error).removeprefix(path + ": ")
        if cause.startswith("cannot open shared object"):  # the loader's words for it
            cause = "it was built for another kind of processor"
        raise ProtocolError(f"cannot be loaded: {cause}") from None


def _check_version(loaded: Any) -> None:
    if not hasattr(loaded, "bs_version_"):
        raise ProtocolError('was built without beltsim.h. Add #include "beltsim.h"')
    version = ctypes.c_int.in_dll(loaded, "bs_version_").value
    if version != HEADER_VERSION:
        raise ProtocolError(
            f"was built with version {version} of beltsim.h, but this beltsim runs version "
            f"{HEADER_VERSION}. Build it with the header that `beltsim init DIR --protocol c` "
            "writes, or install a newer beltsim"
        )
