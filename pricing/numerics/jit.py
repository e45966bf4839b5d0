"""How numba kernels are compiled and where their machine code is kept."""

from __future__ import annotations

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parents[1]
# Fused multiply-add only: the rest of fastmath would break the infinities that mean "no call".
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": {"contract"}, "error_model": "numpy"}
_INNER_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_LEAN: dict[str, Any] = {"_nrt": False}
_KERNELS: list[Any] = []
# Widens a number inside a kernel. A literal, or a narrower type, would compile its callee again.
as_int = cast(Callable[[int], int], np.int64)


@cache
def _cache_folder() -> str | None:
    """A writable folder named after the source of every kernel.

    numba notices edits to a kernel's own file only, so a shared folder would go on serving
    callers compiled against an older version of a helper.
    """
    sources = (path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")))
    digest = hashlib.sha256(
        b"".join(text for text in sources if b"numba" in text or b"pricing.numerics.jit" in text)
    )
    roots = [
        os.environ.get("NUMBA_CACHE_DIR"),
        _PACKAGE / "__pycache__",
        Path(os.path.expanduser("~"), ".cache", "bondscope"),
    ]
    for root in filter(None, roots):
        folder = Path(root, f"kernels-{digest.hexdigest()[:12]}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep the result on disk."""
    return _cached(function)


def _cached(function: _Function, **options: Any) -> _Function:
    config: Any = numba.config
    folder, outer_folder = _cache_folder(), config.CACHE_DIR
    config.CACHE_DIR = folder or outer_folder
    try:
        _KERNELS.append(numba.njit(cache=folder is not None, **_OPTIONS, **options)(function))
    finally:
        config.CACHE_DIR = outer_folder
    return cast(_Function, _KERNELS[-1])


def kernels_await_compiling() -> bool:
    """Whether some kernel is neither in memory nor on disk, so that using it takes seconds."""
    folder = _cache_folder()
    stored = {path.name.split("-")[0] for path in Path(folder).rglob("*.nbi")} if folder else set()
    return any(
        not each.signatures
        and f"{each.__module__.rpartition('.')[2]}.{each.__name__}" not in stored
        for each in _KERNELS
    )


def lean_kernel(function: _Function) -> _Function:
    """A kernel that allocates nothing, and so need not count references to its arrays."""
    return _cached(function, **_LEAN)


def helper(function: _Function) -> _Function:
    """Compile a function that only kernels call. Inlining lets their loops vectorise."""
    return cast(_Function, numba.njit(forceinline=True, **_INNER_OPTIONS)(function))


def subroutine(function: _Function) -> _Function:
    """Compile a long function that only kernels call, and that allocates nothing."""
    return cast(_Function, numba.njit(**_LEAN, **_INNER_OPTIONS)(function))
