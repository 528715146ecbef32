"""The one error and the one warning that the package raises, and checks on arguments."""

import difflib
import math
import warnings
from collections.abc import Iterable
from numbers import Real
from typing import Any


class EpikitError(ValueError):
    """Bad input. The message says what is wrong, where, and what to do."""


class EpikitWarning(UserWarning):
    """A result that should not be trusted as it stands. The result lists it too."""


def warn(cautions: Iterable[str]) -> None:
    """Raise each caution as a warning, on behalf of the public function that calls this."""
    for caution in cautions:
        warnings.warn(caution, EpikitWarning, stacklevel=3)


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
