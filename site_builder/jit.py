"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

from numba import njit

_Function = TypeVar("_Function", bound=Callable[..., object])


def kernel(function: _Function) -> _Function:
    """Compile with numba: cached on disk, free of the GIL, and dividing by zero as NumPy does.

    Regions run in threads, so kernels themselves stay serial. A kernel and the kernels that it
    calls belong in one file, because numba's cache does not notice edits elsewhere.
    """
    try:
        compiled = njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # neither the installation nor the home folder is writable
        compiled = njit(nogil=True, error_model="numpy")(function)
    return cast(_Function, compiled)
