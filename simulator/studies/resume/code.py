"""Digests of the user's code as it is in memory, and of each name that it reaches."""

import builtins
import hashlib
import importlib
import re
import sys
from collections import deque
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

from simulator.studies.resume.contents import ATOMS, contents
from simulator.studies.workers.references import (
    Namespace,
    global_names,
    is_own,
    nested,
    own_imports,
)

UNKNOWN = "unknown: "
"""The prefix of the reason that stands in for a digest that cannot be taken."""
OPENS_FILES = ", opens files"
"""The suffix of the digest of code that seems to open files, whose contents do not count."""
_FILE_READER = re.compile(r"open|load|loadtxt|loadmat|genfromtxt|fromfile|read_\w+")
_UNFORESEEABLE = eval, exec, builtins.__import__, importlib.import_module
_MODULE_RECORDS = {
    *vars(ModuleType("")),
    *("__annotations__", "__builtins__", "__cached__", "__file__", "__path__"),
    "__warningregistry__",
}


class _UnknownError(Exception):
    """What some code does cannot be told without running it."""


def digests(parts: Mapping[str, object]) -> dict[str, str]:
    """A digest of each part of the user's code, and of each global that it reaches.

    Libraries count by their names alone.
    """
    modules = len(sys.modules)
    found = _Reach(parts).digests()
    # Importing a module adds it to its package, which may have been read already.
    return found if len(sys.modules) == modules else _Reach(parts).digests()


class _Reach:
    """A walk from some values to every global of the user's that they refer to."""

    def __init__(self, parts: Mapping[str, object]) -> None:
        self._waiting = deque(parts.items())
        self._taken = set(parts)
        self._labels: dict[tuple[int, str], str] = {}

    def digests(self) -> dict[str, str]:
        found = {}
        while self._waiting:
            label, value = self._waiting.popleft()
            try:
                found[label] = self._digest(value)
            except _UnknownError as error:
                found[label] = f"{UNKNOWN}{error}"
        return found

    def _digest(self, value: object) -> str:
        digest, waiting = hashlib.sha256(), deque([value])
        seen: dict[int, tuple[int, object]] = {}  # holds each object, so that no id is used again
        remark = ""
        while waiting:
            thing = waiting.popleft()
            if type(thing) in ATOMS:
                text = hex(thing) if type(thing) is int else ascii(thing)
            elif id(thing) in seen:
                text = f"as {seen[id(thing)][0]}"
            else:
                if type(thing) not in (tuple, frozenset):  # Python shares equal ones at will
                    seen[id(thing)] = len(seen), thing
                if isinstance(thing, CodeType) and any(map(_FILE_READER.fullmatch, thing.co_names)):
                    remark = OPENS_FILES
                parts = self._parts(thing)
                waiting += parts
                text = f"of {len(parts)}"
            digest.update(f"{text}\n".encode())
        return digest.hexdigest()[:16] + remark

    def _parts(self, thing: object) -> list[object]:
        try:
            if isinstance(thing, ModuleType):
                is_users = is_own(vars(thing))
                return ["module", thing.__name__, *(self._all(vars(thing)) if is_users else ())]
            parts = list(contents(thing))
            if isinstance(thing, FunctionType) and is_own(thing.__globals__):
                for code in nested(thing.__code__):
                    parts += self._used(code, thing.__globals__)
        except _UnknownError:
            raise
        except Exception as error:
            kind = type(thing).__name__
            raise _UnknownError(f"holds a {kind} that cannot be read ({error})") from error
        return parts

    def _used(self, code: CodeType, home: Namespace) -> Iterable[object]:
        """What the code takes from outside itself: globals, imports and the command line."""
        for names in global_names(code):
            yield from self._follow(home, names)
        for namespace, names in own_imports(code, home.get("__package__")):
            yield from self._follow(namespace, names)
        used = set(code.co_names)
        if used & {"import_module", "__import__", "run_path", "exec_module"} or (
            {"sys", "modules"} <= used
        ):
            raise _UnknownError("finds modules by name as it runs")
        if used & {"environ", "getenv"}:
            raise _UnknownError("reads the environment as it runs; read it into a value beforehand")
        if "argv" in used:
            yield sys.argv[1:]

    def _follow(self, namespace: Namespace, names: list[str]) -> list[str]:
        """The labels of what a dotted name stands for, through the user's modules."""
        if not names:
            return self._all(namespace)
        name, *attributes = names
        value = namespace.get(name, vars(builtins).get(name))
        if any(value is each for each in _UNFORESEEABLE):
            raise _UnknownError(f"calls {name}")
        if value is globals or name == "__dict__":
            return self._all(namespace)
        if name not in namespace:
            return self._all(namespace) if "__getattr__" in namespace else []
        if attributes and isinstance(value, ModuleType) and is_own(vars(value)):
            return [*self._binary(vars(value)), *self._follow(vars(value), attributes)]
        return [self._label(namespace, name)]

    def _all(self, namespace: Namespace) -> list[str]:
        names = sorted(namespace.keys() - _MODULE_RECORDS)
        return self._binary(namespace) or [self._label(namespace, name) for name in names]

    def _binary(self, namespace: Namespace) -> list[str]:
        """The digest of a compiled extension's file, or nothing for any other module."""
        file = Path(namespace.get("__file__") or "")
        if file.suffix in (".so", ".pyd"):
            return [hashlib.sha256(file.read_bytes()).hexdigest()]
        return []

    def _label(self, namespace: Namespace, name: str) -> str:
        """A global's unique label. The first call for a global queues it to be digested."""
        key = id(namespace), name
        if key not in self._labels:
            label = f"{namespace.get('__name__', '__main__')}.{name}".removeprefix("__main__.")
            while label in self._taken:
                label += "'"
            self._taken.add(label)
            self._labels[key] = label
            self._waiting.append((label, namespace[name]))
        return self._labels[key]
