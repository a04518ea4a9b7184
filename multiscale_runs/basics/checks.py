"""Errors, warnings and the checks of single options."""

import importlib
import math
from numbers import Integral, Real
from types import ModuleType

import numpy as np

Seed = int | np.random.Generator | np.random.SeedSequence | None


class InputError(ValueError):
    """The data or an option cannot be used. The message says why, and what to do.

    It is a `ValueError`. A job that is too large raises its subclass `LimitError`.

    Examples
    --------
    >>> import multiscale_runs as msr
    >>> try:
    ...     msr.simulate.uniform(0)
    ... except msr.InputError as error:
    ...     print(error)
    n must be a whole number from 1 to 100000000, not 0.
    """


class DataWarning(UserWarning):
    """There is an answer, but something about the data makes it easy to misread.

    It is a `UserWarning`. Each entry of `Result.warnings` is also issued as a `DataWarning`, so
    Python's warning filters can silence it or turn it into an error.

    Examples
    --------
    >>> import warnings
    >>> import multiscale_runs as msr
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", msr.DataWarning)
    ...     result = msr.detect(msr.simulate.uniform(64, rounding=0.25, rng=0), length_threshold=3)
    >>> len(result.warnings) > 0
    True
    """


def require(module: str, *, extra: str) -> ModuleType:
    """Import an optional library, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"This needs {module.split('.')[0]}, from the extra '{extra}'. In the project's "
            f'folder, run: pip install ".[{extra}]"'
        ) from None


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    """Return `value` as an int, if it is a whole number from `least` to `most`."""
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    allowed = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
    raise InputError(f"{name} must be a whole number {allowed}, not {value!r}.")


def number(
    name: str, value: object, low: float, high: float = math.inf, *, ends: str = "[]"
) -> float:
    """Return `value` as a float, if it is finite and lies between `low` and `high`.

    `ends` gives the interval's brackets: "(]", for example, excludes `low` and includes `high`.
    """
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        real = float(value)
        above = real >= low if ends[0] == "[" else real > low
        below = real <= high if ends[1] == "]" else real < high
        if above and below:
            return real
    allowed = f"{'at least' if ends[0] == '[' else 'above'} {low:g}"
    if high < math.inf:
        allowed += f" and {'at most' if ends[1] == ']' else 'below'} {high:g}"
    raise InputError(f"{name} must be a finite number that is {allowed}, not {value!r}.")


def real(name: str, value: object) -> float:
    """Return `value` as a plain int or float, if it is one real number. It may be infinite."""
    plain = value.item() if isinstance(value, np.generic | np.ndarray) and not value.ndim else value
    if not isinstance(plain, Real) or math.isnan(plain) or np.ma.is_masked(value):
        raise InputError(f"{name} must be one real number, not {value!r:.80}.")
    return int(plain) if isinstance(plain, Integral) else float(plain)


def generator(rng: Seed) -> np.random.Generator:
    """Return the random generator that `rng` stands for."""
    if rng is None or isinstance(rng, np.random.Generator | np.random.SeedSequence):
        return np.random.default_rng(rng)
    return np.random.default_rng(whole_number("The seed (rng)", rng, 0))
