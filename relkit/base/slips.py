"""Warnings for what is legal but probably not meant, and the tests for a mistyped name."""

import re
import sys
import warnings
from collections.abc import Callable, Iterable
from functools import wraps
from itertools import starmap
from types import FrameType
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])


class ModelWarning(UserWarning):
    """Legal, but probably a slip. The message says what to do, and how to say that it is meant.

    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=rk.ModelWarning):
    ...     hopeless = rk.Unit("fuse", 1000, 20)
    """


class UnknownName(KeyError, ValueError):
    """A failed look-up. Caught by those who expect either."""

    __str__ = ValueError.__str__


def warn(message: str) -> None:
    """Points at the reader's line, however deep in relkit the slip was noticed."""
    level, frame = 1, cast(FrameType, sys._getframe())
    while frame.f_back and re.match(
        r"(relkit|functools)(\.|$)", frame.f_globals.get("__name__", "")
    ):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ModelWarning, stacklevel=level)


def expects_a_time(limit: int) -> Callable[[Method], Method]:
    """For a measure whose long run is mostly just this limit, which nobody asks for."""

    def decorate(measure: Method) -> Method:
        @wraps(measure)
        def checked(self: Any, *arguments: Any, **named: Any) -> Any:
            value, name = measure(self, *arguments, **named), measure.__name__
            if not (arguments or named) and value == limit:
                warn(
                    f"{name}() with no time is the long run, which here is just {limit}; "
                    f"give a time, as in {name}(1000), or write {name}(None) if you mean that."
                )
            return value

        return cast(Method, checked)

    return decorate


def when_unnamed(place: int, notice: Callable[[Any], None]) -> Callable[[Method], Method]:
    """Call `notice(self)` after a method whose argument in this place, from 1, was not named."""

    def decorate(method: Method) -> Method:
        @wraps(method)
        def watched(self: Any, *arguments: Any, **named: Any) -> Any:
            value = method(self, *arguments, **named)
            if len(arguments) >= place:
                notice(self)
            return value

        return cast(Method, watched)

    return decorate


def look_like_times(failure: Any, repair: Any) -> bool:
    """Whether these rates make a part that is nearly always down, as its mean times would."""
    numbers = isinstance(failure, float) and isinstance(repair, float)
    return numbers and failure > repair and (failure > 10 or failure > 5 * repair > 0)


def words(name: Any) -> list[str]:
    """A name without its case, spacing and separators: "pumpA_2" gives pump, a and 2."""
    spaced = re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])[-_](?=\w)|(?<=\d)[-_](?=[^\W\d])", " ", str(name)
    )
    return re.findall(r"[^\W\d_]+|\d+|[^\s_]", spaced.casefold())


def mistyped(name: Any, other: Any) -> bool:
    """Whether one name is a slip for the other. Siblings such as pump_A and pump_B are not."""
    first, second = words(name), words(other)
    if "".join(first) == "".join(second):
        return True
    return len(first) == len(second) and all(starmap(_nearly, zip(first, second, strict=True)))


def suggestion(name: Any, known: Iterable[Any]) -> str:
    """The end of a message about an unknown name."""
    names = list(known)
    if close := [each for each in names[:5000] if mistyped(name, each)]:
        return f"did you mean {close[0]!r}?"
    return "the choices are " + ", ".join(map(repr, names[:8])) + (", ..." if names[8:] else "")


def _nearly(a: str, b: str) -> bool:
    """The same word, but for one letter added, lost, changed or swapped with the next."""
    if a == b or {a, b} == {"lam", "lambda"}:
        return True
    # Short words, numbers and codes such as "uudd" differ by one sign on purpose.
    if min(len(set(a)), len(set(b))) < 3 or max(len(a), len(b)) < 4 or not (a + b).isalpha():
        return False
    # Slips seldom hit the first letter, and "one" and "none", or "work" and "worn", are two words.
    if a[0] != b[0] or (len(a) == len(b) < 6 and sorted(a) != sorted(b)):
        return False
    same = next(
        (k for k, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b))
    )
    a, b = a[same:], b[same:]
    return a[1:] in (b, b[1:]) or a == b[1:] or a == b[1::-1] + b[2:]
