"""The one error and the one warning that the package raises, and checks on arguments."""

import difflib
import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any

_QUIET = ContextVar("quiet", default=False)  # Unlike a warnings filter, it is safe in threads.


class EpikitError(ValueError):
    """Bad input. The message says what is wrong, where, and what to do."""


class EpikitWarning(UserWarning):
    """A result that should not be trusted as it stands. The result lists it too."""


def warn(cautions: Iterable[str]) -> None:
    """Raise each caution as a warning, on behalf of the public function that calls this."""
    for caution in () if _QUIET.get() else cautions:
        warnings.warn(caution, EpikitWarning, stacklevel=3)


@contextmanager
def quietly() -> Iterator[None]:
    """Within `with quietly():` cautions are not announced. Each result still lists its own."""
    token = _QUIET.set(True)
    try:
        yield
    finally:
        _QUIET.reset(token)


def check_number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, above: bool = False
) -> float:
    """Return a finite number from `low` to `high`; with `above`, `low` itself is refused."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise EpikitError(f"{name} must be a finite number, not {value!r}.")
    number = float(value)
    if number < low or (above and number == low):
        raise EpikitError(
            f"{name} must be {'above' if above else 'at least'} {low:g}, not {value}."
        )
    if number > high:
        raise EpikitError(f"{name} must be at most {high:,.10g}, not {value}.")
    return number


def check_whole(name: str, value: Any, low: int = 0, high: float = math.inf) -> int:
    """Return a whole number from `low` to `high`."""
    number = check_number(name, value, low, high)
    if not number.is_integer():
        raise EpikitError(f"{name} must be a whole number, not {value}.")
    return int(number)


def check_choice(name: str, value: Any, options: Iterable[str]) -> str:
    """Return one of the options, or suggest the nearest."""
    known = list(options)
    if isinstance(value, str) and value in known:
        return value
    nearest = difflib.get_close_matches(str(value).lower(), known, n=1)
    guess = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise EpikitError(f"Unknown {name} {value!r}.{guess} The choices are: {', '.join(known)}.")


def check_seed(seed: Any) -> int | None:
    """Return a seed for NumPy's generator: a whole number, or None for a fresh one."""
    if seed is None or (isinstance(seed, Integral) and int(seed) >= 0):
        return None if seed is None else int(seed)
    raise EpikitError(f"seed must be a whole number, zero or more, not {seed!r}.")
