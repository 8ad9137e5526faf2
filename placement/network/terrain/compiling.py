"""Compiles functions with Numba, whose cache on disk saves time but is never needed."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """The function, compiled on first use, or loaded from the cache if that is sound."""
    jit: Any = numba.njit
    dispatcher = jit(error_model="numpy")(function)
    # `cache=True` would put Numba's own cache in this place.
    with suppress(RuntimeError, OSError):  # there is no folder to keep the result in
        dispatcher._cache = _OptionalCache(function)  # type: ignore[no-untyped-call]
    return cast(F, dispatcher)


class _OptionalCache(FunctionCache):
    """A cache that starts afresh when it cannot be read or written, where Numba's would raise."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except Exception:  # a damaged pickle can raise anything
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]
        except Exception:
            self._forget()

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()  # type: ignore[no-untyped-call]
