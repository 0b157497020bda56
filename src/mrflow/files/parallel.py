"""This module maps a function over a stream of batches in threads, with bounded memory."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")


def in_threads(work: Callable[[Any], T], batches: Iterable[Any], threads: int) -> Iterator[T]:
    """Yield `work(batch)` for each batch, in order.

    Unlike `Executor.map`, this reads only a few batches ahead, so a large file is never held in
    memory. The calling thread counts as one of the `threads`.
    """
    if threads <= 1:
        yield from map(work, batches)
        return
    pending: deque[list] = deque()  # Each entry is [future, batch].

    def oldest() -> T:
        # Instead of waiting, the caller takes over batches that no worker has begun.
        for entry in pending:
            if pending[0][0].done():
                break
            if entry[0].cancel():
                entry[0] = Future()
                entry[0].set_result(work(entry[1]))
        return pending.popleft()[0].result()

    with ThreadPoolExecutor(threads - 1) as pool:
        for batch in batches:
            pending.append([pool.submit(work, batch), batch])
            if len(pending) > 2 * threads:
                yield oldest()
        while pending:
            yield oldest()
