"""One cache for the whole server.

Keys are made from the content of the data, so a visitor can only reach what their own data gives.
"""

from collections.abc import Callable, Hashable

from ltmr_core.cache import Cache, Value

CACHE = Cache()


def cached(key: Hashable, compute: Callable[[], Value]) -> Value:
    """`compute()`, or what it gave before for this key. Callers must not change the result."""
    return CACHE.get(key, compute)
