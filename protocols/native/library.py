"""Firmware loaded into this process, with a copy of its variables for each node.

Only a child process that we can afford to lose does this.
"""

import ctypes
import os
from collections.abc import Callable
from typing import Any, Final

from protocols.native.elf import variable_spans
from protocols.native.port import (
    CONTEXT,
    FINISH,
    HEADER_VERSION,
    IDLE,
    LOADING,
    NOBODY,
    OWNER,
    SERVE,
    SPANS,
    TURN,
    Port,
)
from simulator.kernel.errors import ProtocolError

_SPAN_WORDS: Final = 3  # of `struct bs_span_`
_METH_NOARGS: Final = 4


class Variables:
    """Each node's copy of the library's variables, for `bs_dispatch_` to swap in and out."""

    def __init__(self, spans: list[range], port: Port) -> None:
        self._words = port.words
        self._at_boot = [ctypes.string_at(span.start, len(span)) for span in spans]
        self._copies = [bytearray() for _ in spans]
        rows = [word for span in spans for word in (span.start, 0, len(span))]
        self._table: Any = (ctypes.c_size_t * (len(rows) + _SPAN_WORDS))(*rows)
        port.words[SPANS] = ctypes.addressof(self._table)
        port.words[OWNER] = NOBODY

    def reset(self, node: int) -> None:
        for row, (at_boot, copies) in enumerate(zip(self._at_boot, self._copies, strict=True)):
            start = node * len(at_boot)
            copies.extend(bytes(max(0, start - len(copies))))
            copies[start : start + len(at_boot)] = at_boot
            self._table[row * _SPAN_WORDS + 1] = _address_of(copies)  # growing may have moved it
        if self._words[OWNER] == node:
            self._words[OWNER] = NOBODY


class Library:
    def __init__(self, content: bytes, port: Port, serve: Callable[[], object]) -> None:
        """`serve` answers the call in the port. It must not raise, for C cannot pass that on."""
        spans = variable_spans(content)
        port.words[TURN] = LOADING  # constructors are firmware too
        loaded = _load(content)
        _check_version(loaded)
        port.words[TURN] = IDLE

        # Both ways, the calls are Python's own: `serve` is called through a function of one
        # pointer, and `bs_dispatch_` is a built-in function. ctypes would be several times slower.
        self._serve = serve
        port.words[SERVE] = _entry_of(ctypes.pythonapi.PyObject_CallNoArgs)
        port.words[FINISH] = _entry_of(ctypes.pythonapi.Py_NewRef)  # a built-in returns an object
        port.words[CONTEXT] = id(serve)
        ctypes.c_void_p.in_dll(loaded, "bs_host_").value = _address_of(port.memory)

        fields: list[Any] = [b"bs_dispatch_", _entry_of(loaded["bs_dispatch_"]), _METH_NOARGS, None]
        method: Any = (ctypes.c_char_p * 4)(*fields)  # a PyMethodDef, kept alive as its `self`
        make_built_in: Any = ctypes.pythonapi["PyCFunction_NewEx"]
        make_built_in.restype = ctypes.py_object
        self._dispatch: Any = make_built_in(method, ctypes.py_object(method), None)
        base = ctypes.c_size_t.from_address(loaded._handle).value  # a link_map begins with it
        self._variables = Variables([range(base + s.start, base + s.stop) for s in spans], port)

    def run(self, node: int, booting: bool) -> None:
        """Call the handler that the port names, as `node`."""
        if booting:
            self._variables.reset(node)
        self._dispatch()


def _entry_of(function: Any) -> int | None:
    return ctypes.cast(function, ctypes.c_void_p).value


def _address_of(memory: Any) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(memory))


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
