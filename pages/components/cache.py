"""One cache for the whole server: bounded in bytes, and holding objects rather than copies.

Keys are made from the content of the data, so a visitor can only reach what their own data gives.
"""

import sys
import threading
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from ltmr_core.progress import report

MAX_BYTES = 1_500_000_000
MAX_ENTRIES = 300
MIN_ENTRIES = 8  # the stages of one result, however large, or every run would recompute them all

Value = TypeVar("Value")


class Cache:
    """Drops what was used least recently. Threads that want the same key share one computation."""

    def __init__(self, max_bytes: int, max_entries: int) -> None:
        self._max_bytes, self._max_entries = max_bytes, max_entries
        self._entries: OrderedDict[Hashable, tuple[Any, dict[int, int]]] = OrderedDict()
        self._holders: Counter[int] = Counter()  # how many entries hold each block of memory
        self.n_bytes = 0
        self._pending: dict[Hashable, threading.Event] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        while True:
            with self._lock:
                if key in self._entries:
                    self._entries.move_to_end(key)
                    return self._entries[key][0]
                pending = self._pending.get(key)
                if pending is None:
                    self._pending[key] = threading.Event()
                    break
            while not pending.wait(0.1):
                report("Finishing work in progress")
        try:
            value = compute()
            self.put(key, value)
            return value
        finally:
            with self._lock:
                self._pending.pop(key).set()

    def peek(self, key: Hashable) -> Any:
        with self._lock:
            return self._entries.get(key, (None, {}))[0]

    def put(self, key: Hashable, value: object) -> None:
        blocks = memory_blocks(value)
        with self._lock:
            if key in self._entries:
                self._drop(key)
            self._entries[key] = (value, blocks)
            self.n_bytes += sum(size for block, size in blocks.items() if not self._holders[block])
            self._holders.update(blocks.keys())
            while len(self._entries) > MIN_ENTRIES and (
                self.n_bytes > self._max_bytes or len(self._entries) > self._max_entries
            ):
                self._drop(next(iter(self._entries)))

    def _drop(self, key: Hashable) -> None:
        for block, size in self._entries.pop(key)[1].items():
            self._holders[block] -= 1
            if not self._holders[block]:
                del self._holders[block]
                self.n_bytes -= size


def memory_blocks(value: object) -> dict[int, int]:
    """The size of each array or text in `value`, by identity: entries often share their arrays."""
    blocks, seen, waiting = {}, set(), [value]
    while waiting:
        item = waiting.pop()
        while isinstance(item, np.ndarray) and isinstance(item.base, np.ndarray):
            item = item.base
        if id(item) in seen or callable(item):
            continue
        seen.add(id(item))
        if isinstance(item, np.ndarray):
            blocks[id(item)] = item.nbytes
        elif isinstance(item, str | bytes) or hasattr(item, "memory_usage"):
            blocks[id(item)] = sys.getsizeof(item)
        elif isinstance(item, dict):
            waiting += list(item.values())
        elif isinstance(item, list | tuple):
            waiting += item
        elif hasattr(item, "__dict__"):
            waiting += list(vars(item).values())
    return blocks


CACHE = Cache(MAX_BYTES, MAX_ENTRIES)


def cached(key: Hashable, compute: Callable[[], Value]) -> Value:
    """`compute()`, or what it gave before for this key. Callers must not change the result."""
    return CACHE.get(key, compute)
