"""Keep what was worked out from an object for as long as that object lives."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def remembered(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Keep the last result with the first argument, and give it again if the others are equal.

    The result must not refer to the first argument, or neither would ever be freed.
    """
    kept: WeakKeyDictionary[Any, tuple[Any, Result]] = WeakKeyDictionary()

    @wraps(function)
    def recall(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        owner, others = args[0], (args[1:], kwargs)
        last = kept.get(owner)
        if last is None or last[0] != others:
            last = kept[owner] = others, function(*args, **kwargs)
        return last[1]

    return recall
