"""Compiled functions that load numba only when one of them is called. That takes longer than most commands do."""

from collections.abc import Callable
from functools import update_wrapper
from threading import RLock
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

_DEFINING = RLock()


class _Kernel:
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self._function, self._options = function, options
        self._dispatcher: Any = None
        self._ready = False

    def _defined(self) -> Any:
        """The kernels that its module names become numba's own too, since only those can be called from one."""
        if self._dispatcher is None:
            from numba import njit

            self._dispatcher = njit(cache=True, nogil=True, **self._options)(self._function)
            names = self._function.__globals__
            names.update({name: value._defined() for name, value in list(names.items()) if isinstance(value, _Kernel)})
        return self._dispatcher

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if not self._ready:
            with _DEFINING:
                self._defined()
                self._ready = True
        return self._dispatcher(*arguments, **keywords)


def kernel(**options: Any) -> Callable[[F], F]:
    """As numba's `njit`. The machine code is kept on disk, and runs without Python's lock."""

    def lazy(function: F) -> F:
        return cast(F, _Kernel(function, options))

    return lazy
