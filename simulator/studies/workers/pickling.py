"""Pickles that hold the user's code itself, as it is in memory, and open on any system.

cloudpickle does that for a script or notebook. This adds the user's other modules, and makes each
class a true copy. For those two it needs more of cloudpickle than is documented, so it checks what
it finds, and raises `PicklingError` in place of sharing state between runs.
"""

import functools
import importlib
import inspect
import io
import marshal
import pickle
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from simulator.studies.workers.references import (
    CACHED_FUNCTION,
    imports,
    is_own,
    is_own_package,
    nested,
)

_IMPORTS = threading.RLock()
_IMPORT_RECORDS = {"__builtins__", "__loader__", "__spec__", "__path__"}
_UNKNOWN_LAYOUT = f"relaysim does not know how cloudpickle {cloudpickle.__version__} packs it"


def dumps(thing: object, refer: Callable[[object], object], with_modules: bool) -> bytes:
    """The pickle of an object, which holds the user's modules too if `with_modules` is set.

    `refer` gives a reference for an object that is kept elsewhere, and otherwise None.
    """
    stream = io.BytesIO()
    with ExitStack() as registrations:
        pickler = _Pickler(stream, refer, registrations if with_modules else None)
        pickler.dump(thing)
        while pickler.imported:  # which may import others in turn
            modules, pickler.imported = pickler.imported, {}
            pickler.dump(modules)
    return stream.getvalue()


def loads(data: bytes, resolve: Callable[[Any], object]) -> tuple[Any, dict[str, ModuleType]]:
    """The pickled object, and the user's modules that its functions import when called."""

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, reference: Any) -> object:
            return resolve(reference)

    unpickler = Unpickler(io.BytesIO(data))
    modules: dict[str, ModuleType] = {}
    thing = unpickler.load()
    with suppress(EOFError):
        while True:
            modules |= unpickler.load()
    return thing, modules


@contextmanager
def importable(modules: Mapping[str, ModuleType]) -> Iterator[None]:
    """Let `import` find these copies of modules. Threads that need such copies take turns."""
    if not modules:
        yield
        return
    with _IMPORTS:
        before = {name: sys.modules[name] for name in modules if name in sys.modules}
        sys.modules.update(modules)
        try:
            yield
        finally:
            for name in modules:
                sys.modules.pop(name, None)
            sys.modules.update(before)


class _Call:
    """A stand-in that unpickles as the result of a call."""

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self._call = function, arguments

    def __reduce__(self) -> Any:
        return self._call


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(
        self, stream: io.BytesIO, refer: Callable[[object], object], registrations: ExitStack | None
    ) -> None:
        super().__init__(stream)
        self.imported: dict[str, ModuleType] = {}
        self._refer, self._registrations = refer, registrations
        self._shells: dict[ModuleType, _Call] = {}
        self._import_names: set[str] = set()

    def persistent_id(self, thing: object) -> object:
        return self._refer(thing)

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, Path):  # a WindowsPath cannot be made on Linux, nor the reverse
            return Path, (thing.as_posix(),)
        if isinstance(thing, CodeType):  # cloudpickle drops the file name, which tracebacks need
            return marshal.loads, (marshal.dumps(thing),)
        if isinstance(thing, ModuleType) and self._include(thing):
            contents = {k: v for k, v in vars(thing).items() if k not in _IMPORT_RECORDS}
            return _same, (self._shells[thing],), contents, None, None, _fill
        if not isinstance(thing, type | FunctionType | CACHED_FUNCTION):
            return super().reducer_override(thing)
        home = getattr(thing, "__module__", "")
        is_included = self._include(sys.modules.get(home))
        if isinstance(thing, CACHED_FUNCTION) and (is_included or home == "__main__"):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        reduced = super().reducer_override(thing)
        if reduced is NotImplemented:
            return reduced
        if isinstance(thing, FunctionType):
            self._note_imports(thing)
            copied_globals = self.globals_ref.get(id(thing.__globals__))
            if not any(argument is copied_globals for argument in reduced[1]):
                raise pickle.PicklingError(f"{thing.__name__}: {_UNKNOWN_LAYOUT}")
        elif isinstance(thing, type) and len(reduced) > 2:  # only a class sent by value has state
            return _untracked(thing, *reduced)
        return reduced

    def _include(self, module: ModuleType | None) -> bool:
        """Send a module if it is the user's, and say so. Its functions get the copy's globals."""
        if module is None or self._registrations is None or not _is_own(module):
            return False
        if module not in self._shells:
            names = {k: v for k, v in vars(module).items() if k in ("__package__", "__file__")}
            if "__path__" in vars(module):
                names["__path__"] = list(module.__path__)
            self._shells[module] = _Call(_module, module.__name__, names)
            self.globals_ref[id(vars(module))] = _Call(vars, self._shells[module])
            is_new = module.__name__ not in cloudpickle.list_registry_pickle_by_value()
            if is_new and module.__name__ in sys.modules:
                cloudpickle.register_pickle_by_value(module)
                self._registrations.callback(cloudpickle.unregister_pickle_by_value, module)
        return True

    def _note_imports(self, function: FunctionType) -> None:
        for name in _imports(function.__code__, function.__globals__.get("__package__")):
            if self._registrations is not None and name not in self._import_names:
                self._import_names.add(name)
                if module := _own_module(name):
                    self.imported[name] = module


def _untracked(kind: type, make: Any, arguments: tuple[Any, ...], *state: Any) -> Any:
    """A class's reduction without the id by which cloudpickle would reuse the original class."""
    call = inspect.signature(make).bind(*arguments)
    if "class_tracker_id" not in call.arguments:
        raise pickle.PicklingError(f"{kind.__name__}: {_UNKNOWN_LAYOUT}")
    call.arguments["class_tracker_id"] = None
    return make, call.args, *state


def _module(name: str, attributes: dict[str, Any]) -> ModuleType:
    module = ModuleType(name)
    _fill(module, attributes)
    return module


def _fill(module: ModuleType, attributes: dict[str, Any]) -> None:
    vars(module).update(attributes)


def _same(thing: object) -> object:
    return thing


def _cached(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)


def _imports(code: CodeType, package: str | None) -> Iterator[str]:
    """The names that may be modules in this code's import statements, parents first."""
    for inner in nested(code):
        for name, members in imports(inner, package):
            parts = name.split(".")
            yield from (".".join(parts[: size + 1]) for size in range(len(parts)))
            yield from (f"{name}.{member}" for member in members)


def _own_module(name: str) -> ModuleType | None:
    """The user's module of that name, imported, or None. Libraries stay unimported."""
    with suppress(Exception):  # the run that needs the module will say what is wrong
        if is_own_package(name.partition(".")[0]):
            module = importlib.import_module(name)
            return module if _is_own(module) else None
    return None


def _is_own(module: ModuleType) -> bool:
    """Whether a module is a source file or a package of the user's, other than the script."""
    file = vars(module).get("__file__")
    is_source = file.endswith(".py") if file else "__path__" in vars(module)
    return is_source and module.__name__ != "__main__" and is_own(vars(module))
