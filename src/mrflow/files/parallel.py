"""Working on a stream of batches in threads."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Semaphore
from typing import Any, TypeVar

T = TypeVar("T")


def in_threads(work: Callable[[Any], T], batches: Iterable[Any], threads: int) -> Iterator[T]:
    """Results in order. Few batches are in flight, and the caller counts as one of the threads."""
    if threads <= 1:
        yield from map(work, batches)
        return
    turns = Semaphore(threads - 1)

    def in_turn(batch: Any) -> T:
        with turns:
            return work(batch)

    def wait(future: Future[T]) -> T:
        if not future.done():
            turns.release()  # The caller's turn is free while it waits.
            future.exception()
            turns.acquire()
        return future.result()

    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[T]] = deque()
        for batch in batches:
            pending.append(pool.submit(in_turn, batch))
            if len(pending) > 2 * threads:
                yield wait(pending.popleft())
        while pending:
            yield wait(pending.popleft())
