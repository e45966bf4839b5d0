"""`--workers` and `--scheduler`: where a long list is priced."""

from __future__ import annotations

import argparse
import asyncio
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from pricing.errors import ScenarioError, invalid

Found = TypeVar("Found")
_CONNECT_SECONDS = 10.0
# Workers that were started with the scheduler take a moment to join it.
_JOIN_SECONDS = 10.0
_WATCH_SECONDS = 0.5
_LOST = "the connection to the scheduler was lost"


def add_workers(command: argparse._ActionsContainer) -> None:
    command.add_argument("--workers", type=int, metavar="N", help="by default, one for each core")
    command.add_argument(
        "--scheduler", metavar="ADDRESS", help="of a Dask cluster to run on, as tcp://host:8786"
    )


@contextmanager
def executor_from(options: argparse.Namespace) -> Iterator[Executor | None]:
    """The cluster at ``--scheduler``, checked and ready, or None for this machine."""
    if (address := options.scheduler) is None:
        yield None
        return
    with _connect(address) as client:
        _check_workers(client, address)
        with _Cluster(client) as cluster:
            yield cluster


def _refusal(address: str, rule: str) -> ScenarioError:
    return invalid("--scheduler", address, rule)


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        rule = "Dask is not installed. In Bondscope's folder, run: pip install '.[dask]'"
        raise _refusal(address, rule) from None

    async def greet() -> None:
        async with distributed.rpc(address) as scheduler:
            await scheduler.identity()

    try:
        # The client would wait for ever at a port that is open but silent.
        asyncio.run(asyncio.wait_for(greet(), _CONNECT_SECONDS))
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, MemoryError):  # Dask takes any reply's first bytes for a size.
        rule = "no Dask scheduler answers there. Check the address, and that it is running."
    except (ValueError, TypeError, RuntimeError) as error:
        rule = f"Dask cannot use it ({error}). Give an address such as tcp://host:8786."
    raise _refusal(address, rule)


def _check_workers(client: Any, address: str) -> None:
    # Nested, so that it is sent as code: the worker may have no Bondscope to import it from.
    def source_digest() -> str | None:
        import hashlib
        from pathlib import Path

        try:
            import pricing
        except ImportError:
            return None
        # A version number does not change with every change to the numbers.
        files = Path(pricing.__file__).parent.rglob("*.py")
        sources = sorted(file.read_text(encoding="utf-8") for file in files)
        return hashlib.sha256("".join(sources).encode()).hexdigest()

    try:
        client.wait_for_workers(1, timeout=_JOIN_SECONDS)
    except TimeoutError:
        rule = f"that scheduler has no workers. Start some with: dask worker {address}"
        raise _refusal(address, rule) from None
    digests, own = client.run(source_digest, on_error="return"), source_digest()
    if lacking := [name for name, digest in digests.items() if digest is None]:
        fault, names = "cannot import Bondscope", lacking
    elif others := [name for name, digest in digests.items() if digest != own]:
        fault, names = "run another version of Bondscope or Python", others
    else:
        return
    raise _refusal(
        address,
        f"{len(names)} of its {len(digests)} workers {fault}, such as {names[0]}. "
        "Install this version on every worker, and restart them.",
    )


class _Cluster(Executor):
    """Dask's executor, with a size, and with the standard error for a lost connection."""

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._max_workers = sum(client.nthreads().values())
        self._pending: set[Future[Any]] = set()
        self._is_shut = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, fn: Callable[..., Found], /, *args: Any, **kwargs: Any) -> Future[Found]:
        if self._client.status != "running":
            raise BrokenExecutor(_LOST)
        future: Future[Found] = self._executor.submit(fn, *args, **kwargs)
        self._pending.add(future)
        future.add_done_callback(self._pending.discard)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._is_shut.set()

    def _watch(self) -> None:
        """Dask never settles a future that was submitted just as the connection went."""
        while not self._is_shut.wait(_WATCH_SECONDS):
            if self._client.status != "running":
                for future in self._pending.copy():
                    with suppress(InvalidStateError):
                        future.set_exception(BrokenExecutor(_LOST))
