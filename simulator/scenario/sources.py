"""What lies behind each file name of a scenario, and what a copy of it is called."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from pydantic import BaseModel

from simulator.inputs.errors import InputError
from simulator.inputs.fields import located
from simulator.scenario.files import file_names, files_behind
from simulator.scenario.keys.schema import Settings

COPIES = "inputs"
T = TypeVar("T")


@dataclass(frozen=True)
class Source:
    """A file, pattern or folder that a scenario names, with the digest of each file behind it."""

    name: str
    digests: Mapping[Path, str | None]

    def copies(self) -> tuple[str, dict[Path, str]]:
        """The names that the source and each of its files take in a result folder.

        Names can matter to a reader, so they stay, in a subfolder that is named after all that it
        holds. Two files of one name thus stay apart, and a copy of a copy gets the same place.
        """
        root = self._root()
        tails = {file: file.relative_to(root).as_posix() for file in self.digests}
        name = located(self.name).relative_to(root)
        if ".." in name.parts:
            raise InputError(f'{self.name}: cannot be kept under this name; write it without ".."')
        for file, digest in self.digests.items():
            if digest is None:
                raise InputError(f"{file}: cannot be kept, as it is gone or not a regular file")
        held = sorted((tails[file], digest) for file, digest in self.digests.items())
        home = f"{COPIES}/{hashlib.sha256(json.dumps(held).encode()).hexdigest()[:12]}"
        return f"{home}/{name.as_posix()}", {file: f"{home}/{tails[file]}" for file in tails}

    def _root(self) -> Path:
        """The folder below which names matter. GeoLife names a node by PERSON/Trajectory/."""
        named = [file.parent if file.parent.name == "Trajectory" else None for file in self.digests]
        people = [folder.parent for folder in named if folder]
        paths = [located(self.name), *self.digests, *people]
        return Path(os.path.commonpath([path.parent for path in paths]))


def sources_of(all_settings: Iterable[Settings]) -> list[Source]:
    """One `Source` for each distinct file name in any of these settings."""
    digest, sources = cache(digest_of), {}
    for settings in all_settings:
        for name in file_names(settings):
            if name not in sources:
                files = files_behind(name, settings)
                sources[name] = Source(name, {file: digest(file) for file in files})
    return list(sources.values())


def digest_of(file: Path) -> str | None:
    """A file's SHA-256, or None for a pipe or a file that has gone since it was loaded."""
    if not file.is_file():
        return None
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def renamed(value: T, names: Mapping[str, str]) -> T:
    """Settings, or any part of them, with other names for their files."""
    changed: Any = value
    if isinstance(value, str):
        changed = names.get(value, value)
    elif isinstance(value, BaseModel):
        changed = value.model_copy(update=renamed(vars(value), names))
    elif isinstance(value, dict):
        changed = type(value)({key: renamed(part, names) for key, part in value.items()})
    elif isinstance(value, list):
        changed = [renamed(part, names) for part in value]
    elif isinstance(value, tuple) and not hasattr(value, "_fields"):
        changed = tuple(renamed(part, names) for part in value)
    return cast("T", changed)
