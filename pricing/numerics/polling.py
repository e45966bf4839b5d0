"""Letting a caller stop a kernel part of the way through."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from pricing import progress
from pricing.numerics.jit import helper

# From 5 to 50 ms of work. Each poll waits for the interpreter's lock, so more would slow a solve.
_NODES_BETWEEN_POLLS = 4_000_000


def _call_poll(_typing: object) -> tuple[Any, Any]:
    """numba's own `objmode` does not go with `nogil`."""

    def emit(context: Any, builder: Any, _signature: object, _arguments: object) -> Any:
        python = context.get_python_api(builder)
        lock = python.gil_ensure()
        function = python.unserialize(python.serialize_object(progress.poll))
        result = python.call_function_objargs(function, ())  # Null if either of these raised.
        python.decref(function)
        python.decref(result)
        python.gil_release(lock)
        with builder.if_then(cgutils.is_null(builder, result), likely=False):
            context.call_conv.return_exc(builder)
        return context.get_dummy_value()

    return types.none(), emit


_poll = cast(Callable[[], None], intrinsic(_call_poll))


@helper
def poll_at(step: int, nodes: int) -> None:
    """Call `progress.poll` now and then, from a loop whose every step updates so many `nodes`.

    What that raises, Ctrl+C included, leaves the kernel at once. So the kernel must be a lean one,
    which has nothing to free.
    """
    if (step + 1) * nodes % _NODES_BETWEEN_POLLS < nodes:
        _poll()
