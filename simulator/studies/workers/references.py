"""What compiled code refers to outside itself, and which modules are the user's own."""

import dis
import functools
import importlib
import importlib.util
import site
import sys
import sysconfig
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from types import CodeType
from typing import Any

Namespace = dict[str, Any]
CACHED_FUNCTION = type(functools.cache(len))
_ROOT = Path(__file__).resolve().parents[3]


def is_own(namespace: Namespace) -> bool:
    """Whether these are the globals of a script, notebook or module that is not installed."""
    name = namespace.get("__name__")
    if name == "__main__":
        return True
    if file := namespace.get("__file__"):
        return not _is_library(file)
    if folders := namespace.get("__path__"):
        return not all(map(_is_library, folders))
    return str(name).partition(".")[0] not in sys.stdlib_module_names


@functools.cache
def _is_library(file: str) -> bool:
    path = Path(file).resolve()
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages()]
    folders += [str(_ROOT / "simulator"), str(_ROOT / "placement")]
    in_folder = any(path.is_relative_to(Path(folder).resolve()) for folder in folders)
    return in_folder or not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def instructions(code: CodeType) -> list[dis.Instruction]:
    """The code's instructions, without the prefixes that only widen an argument."""
    return [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]


def nested(code: CodeType) -> Iterator[CodeType]:
    """The code itself, and the functions, classes and comprehensions in it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def global_names(code: CodeType) -> Iterator[list[str]]:
    """Each use of a global, with the attributes that follow: `a.b.c` gives [a, b, c].

    Any load by name but an attribute's counts, so that a later Python's instructions hide nothing.
    """
    steps = instructions(code)
    for index, step in enumerate(steps):
        loads_by_name = step.opcode in dis.hasname and step.opname.startswith("LOAD")
        if loads_by_name and not step.opname.endswith(("_ATTR", "_METHOD")):
            attributes = takewhile(
                lambda each: each.opname in ("LOAD_ATTR", "LOAD_METHOD"), steps[index + 1 :]
            )
            yield [step.argval, *(each.argval for each in attributes)]


def imports(code: CodeType, package: str | None) -> Iterator[tuple[str, tuple[str, ...]]]:
    """The module that each of the code's import statements names, and what it takes from there."""
    steps = instructions(code)
    for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            try:
                name = importlib.util.resolve_name("." * level.argval + step.argval, package)
            except ImportError:  # a relative import that leads nowhere; its run will say so
                continue
            yield name, members.argval or ()


def own_imports(code: CodeType, package: str | None) -> Iterator[tuple[Namespace, list[str]]]:
    """The names that the code imports from the user's modules; no name means a whole module."""
    for name, members in imports(code, package):
        try:
            if not is_own_package(name.partition(".")[0]):
                continue
            module = importlib.__import__(name, fromlist=members)
        except ImportError:  # the code may have a way round it, and if not its run will say so
            continue
        for names in [[member] for member in members] or [[]]:
            yield vars(module), names


def is_own_package(name: str) -> bool:
    """Whether a top-level module is the user's, which is found out without importing it."""
    if name in sys.modules:
        return is_own(getattr(sys.modules[name], "__dict__", {}))
    spec = importlib.util.find_spec(name)
    if spec is None:
        return False
    file = spec.origin if spec.has_location else None
    return is_own({"__name__": name, "__file__": file, "__path__": spec.submodule_search_locations})
