"""A cache that is bounded in bytes, and holds objects rather than copies.

cachetools sizes each entry alone, but ours share their largest arrays (the data, the graph), which
it would count again for every setting. Nor can a wait for another thread's work be cancelled there.
"""

import sys
import threading
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ltmr_core.progress import report

MAX_BYTES = 1_500_000_000
MAX_ENTRIES = 300
MIN_ENTRIES = 12  # the stages of one result, however large, or every run would recompute them all

_PLAIN = {int, float, bool, type(None)}

Value = TypeVar("Value")


class Allocation(NamedTuple):
    identity: int
    size: int


class Cache:
    """Drops what was used least recently. Threads that want the same key share one computation."""

    def __init__(self, max_bytes: int = MAX_BYTES, max_entries: int = MAX_ENTRIES) -> None:
        self._max_bytes, self._max_entries = max_bytes, max_entries
        self._entries: OrderedDict[Hashable, tuple[Any, set[Allocation]]] = OrderedDict()
        self._holders: Counter[Allocation] = Counter()  # how many entries hold each block of memory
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
            self._store(key, value)
            return value
        finally:
            with self._lock:
                self._pending.pop(key).set()

    def peek(self, key: Hashable) -> Any:
        """What is kept for this key, or None."""
        return self._entries.get(key, (None,))[0]

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy starts empty."""
        return Cache, (self._max_bytes, self._max_entries)

    def _store(self, key: Hashable, value: object) -> None:
        blocks = memory_blocks(value)
        with self._lock:
            self._entries[key] = (value, blocks)
            self.n_bytes += sum(block.size for block in blocks if block not in self._holders)
            self._holders.update(blocks)
            while len(self._entries) > MIN_ENTRIES and (
                self.n_bytes > self._max_bytes or len(self._entries) > self._max_entries
            ):
                self._drop_oldest()

    def _drop_oldest(self) -> None:
        _, (_, blocks) = self._entries.popitem(last=False)
        for block in blocks:
            self._holders[block] -= 1
            if not self._holders[block]:
                del self._holders[block]
                self.n_bytes -= block.size


def memory_blocks(value: object) -> set[Allocation]:
    """The arrays, tables and texts in `value`. Entries often share them."""
    blocks, seen, waiting = set(), set(), [value]
    while waiting:
        item = waiting.pop()
        if type(item) in _PLAIN:
            continue
        while isinstance(item, np.ndarray) and isinstance(item.base, np.ndarray):
            item = item.base
        if id(item) in seen or callable(item) or isinstance(item, Cache):
            continue
        seen.add(id(item))
        if isinstance(item, np.ndarray):
            blocks.add(Allocation(id(item), item.nbytes))
        elif isinstance(item, str | bytes) or hasattr(item, "memory_usage"):
            blocks.add(Allocation(id(item), sys.getsizeof(item)))
        elif isinstance(item, dict):
            waiting += list(item.values())
        elif isinstance(item, list | tuple):
            waiting += item
        elif hasattr(item, "__dict__"):
            waiting += list(vars(item).values())
    return blocks
