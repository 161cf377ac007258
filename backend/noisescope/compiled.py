"""Numba, kept out of start-up: it is imported when a kernel is first called."""

import functools
import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

# Every fast-math licence but those that assume away NaN and infinity: scores use -inf.
_FAST_MATH = {"afn", "arcp", "contract", "nsz", "reassoc"}
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
_lock = threading.RLock()


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._dispatcher: Callable[..., Any] | None = None

    def dispatcher(self) -> Callable[..., Any]:
        with _lock:
            if self._dispatcher is None:
                import numba

                try:
                    self._dispatcher = numba.njit(self._linked(), cache=True, **_OPTIONS)
                except RuntimeError:  # neither the package's folder nor the home is writable
                    self._dispatcher = numba.njit(self._linked(), **_OPTIONS)
            return self._dispatcher

    def _linked(self) -> FunctionType:
        """The function, with the kernels that it calls replaced by what Numba can call."""
        function = self._function
        scope = dict(function.__globals__)
        for name in function.__code__.co_names:
            if isinstance(callee := scope.get(name), _Kernel) and callee is not self:
                scope[name] = callee.dispatcher()
        return FunctionType(function.__code__, scope, argdefs=function.__defaults__)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return (self._dispatcher or self.dispatcher())(*args, **kwargs)


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a loop that NumPy cannot express, cached on disk. Kernels may call each other."""
    return _Kernel(function)
