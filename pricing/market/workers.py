"""Doing the same work on many items: here, on every core, or on any executor."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool
from typing import Any, NamedTuple, TypeVar

from threadpoolctl import threadpool_limits

from pricing import progress
from pricing.errors import invalid
from pricing.model import limits

Item = TypeVar("Item")
Found = TypeVar("Found")

_WORKERS = limits.Range(1, 61)  # the most that Windows allows
# Starting the processes takes about this long, so work that is done sooner goes without.
_START_SECONDS = 1.5
# Long beside the cost of sending a batch, and short enough to wait for when stopping.
_BATCH_SECONDS = 0.3
_LARGEST_BATCH = 1024
_LOST = "A worker process ended, perhaps for lack of memory. Try again with one worker."


class _Batch(NamedTuple):
    """The results of a batch's first items, and the error that the next one raised, if it did."""

    found: list[Any]
    seconds: float = 0.0
    error: Exception | None = None


def map_in_order(
    work: Callable[[Item], Found],
    items: Sequence[Item],
    *,
    workers: int | None = None,
    executor: futures.Executor | None = None,
) -> Iterator[Found | str]:
    """``work(item)`` for each item, in order. An item lost with its worker gives a message.

    Long work moves to `workers` processes, one a core by default. With an `executor`, all of it
    runs there, `workers` says how many batches that can run at once, and it is left open. Both
    `work` and the items must be picklable. Progress is reported, and the work stops when the
    listener raises or the iterator is closed.
    """
    if executor is None:
        return _on_this_machine(work, items, _count(workers, _WORKERS) or _cores())
    if not callable(getattr(executor, "submit", None)):
        rule = "it must be a concurrent.futures executor. For Dask, give client.get_executor()."
        raise invalid("executor", executor, rule)
    # Executors have no public size. The standard ones, and those that imitate them, have this.
    size = _count(workers, limits.Range(1, 10_000)) or getattr(executor, "_max_workers", None)
    return _on_executor(work, items, executor, size or 8 * _cores())


def _count(workers: int | None, allowed: limits.Range) -> int | None:
    return None if workers is None else limits.checked_whole_number("workers", workers, allowed)


def _cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return min(len(usable(0)) if usable else os.cpu_count() or 1, int(_WORKERS.high))


def _on_this_machine(
    work: Callable[[Item], Found], items: Sequence[Item], workers: int
) -> Iterator[Found | str]:
    done = yield from _until_long(work, items, workers)
    if done == len(items):
        return
    workers = min(workers, len(items) - done)
    # Forking is unsafe in a program with threads, and Windows cannot do it.
    pool = futures.ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _prepare)
    try:
        yield from _on_executor(work, items, pool, workers, done)
    finally:
        pool.shutdown(cancel_futures=True)


def _until_long(
    work: Callable[[Item], Found], items: Sequence[Item], workers: int
) -> Generator[Found, None, int]:
    """Work here until the latest items show that the rest need processes. Returns the count."""
    timed, spent = 0, 0.0
    for done, item in enumerate(items, start=1):
        started = time.process_time()
        with progress.uncounted():
            found = work(item)
        if done > 1:  # The first item also loads the kernels.
            timed, spent = timed + 1, spent + time.process_time() - started
        progress.report(done / len(items))
        yield found
        if timed and spent >= _START_SECONDS / 5:
            rest = len(items) - done
            if min(workers, rest) > 1 and spent / timed * rest >= 2 * _START_SECONDS:
                return done
            timed, spent = 0, 0.0
    return len(items)


def _on_executor(
    work: Callable[[Item], Found],
    items: Sequence[Item],
    executor: futures.Executor,
    workers: int,
    start: int = 0,
) -> Iterator[Found | str]:
    """A batch is a run of neighbours, which often share what a worker has cached."""
    unsent = deque([range(start, len(items))] if start < len(items) else [])
    running: dict[futures.Future[_Batch], range] = {}
    finished: dict[int, _Batch] = {}
    size, done, turn = 1, start, start
    try:
        while unsent or running:
            # Batches shrink towards the end, so that the workers finish together.
            size = max(1, min(size, (len(items) - done) // (2 * workers)))
            while unsent and len(running) < 2 * workers:
                span = unsent.popleft()
                running[_submit(executor, work, [items[n] for n in span[:size]])] = span[:size]
                unsent.extendleft(filter(None, [span[size:]]))
            futures.wait(running, _BATCH_SECONDS, futures.FIRST_COMPLETED)
            for future in [each for each in running if each.done()]:
                span = running.pop(future)
                batch = finished[span.start] = _outcome(future, len(span))
                done += len(batch.found)
                if batch.error is None:
                    unsent.extendleft(filter(None, [span[len(batch.found) :]]))
                    size = _next_size(batch)
            progress.report(done / len(items))
            while turn in finished:
                batch = finished.pop(turn)
                yield from batch.found
                if batch.error is not None:
                    raise batch.error
                turn += len(batch.found)
    finally:
        for future in running:
            future.cancel()


def _next_size(last: _Batch) -> int:
    growth = min(_BATCH_SECONDS / max(last.seconds, 1e-9), 8)
    return min(round(growth * len(last.found)), _LARGEST_BATCH)


def _submit(
    executor: futures.Executor, work: Callable[[Item], Found], items: list[Item]
) -> futures.Future[_Batch]:
    try:
        return executor.submit(_run_batch, work, items)
    except futures.BrokenExecutor as error:
        failed: futures.Future[_Batch] = futures.Future()
        failed.set_exception(error)
        return failed


def _outcome(future: futures.Future[_Batch], count: int) -> _Batch:
    """What `work` raises comes back inside the batch, so any error here is the executor's."""
    try:
        return future.result()
    except BrokenProcessPool:
        return _Batch([_LOST] * count)
    except Exception as error:
        reason = f"{type(error).__name__} {error}".strip()[:200]
        return _Batch([f"The workers returned no result ({reason}). Try without them."] * count)


def _run_batch(work: Callable[[Item], Found], items: list[Item]) -> _Batch:
    """Stops early if the items are slower than expected, so that other workers can share them."""
    found, started = [], time.perf_counter()
    with progress.reporting_to(None):
        for item in items:
            try:
                found.append(work(item))
            except Exception as error:
                return _Batch(found, error=error)
            if time.perf_counter() - started > 2 * _BATCH_SECONDS:
                break
    return _Batch(found, time.perf_counter() - started)


def _prepare() -> None:
    threadpool_limits(1, user_api="blas")
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle.
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A worker whose parent was killed would otherwise wait for work for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
