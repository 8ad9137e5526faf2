"""What it takes to repeat a result: versions, digests of the input files, and copies of those."""

import os
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from simulator.inputs.errors import InputError
from simulator.results.store.files import is_record, read_record, replacing
from simulator.results.store.versions import versions
from simulator.scenario.keys.schema import Settings
from simulator.scenario.sources import COPIES, digest_of, sources_of

_COPY = re.compile(rf"{COPIES}/[0-9a-f]{{12}}/.+")


class Provenance:
    """The origins of the result whose record is at `path`. Nothing is written before `keep`.

    A folder goes on keeping its inputs if it is resumed, or if the scenario reads its copies.
    """

    def __init__(self, path: Path, settings: Iterable[Settings], keep: bool, force: bool) -> None:
        self._folder, sources = path.parent, sources_of(settings)
        self._digests = {file: each for source in sources for file, each in source.digests.items()}
        self._earlier = self._copies_listed(path)
        self._read = {os.path.realpath(file) for file in self._digests}
        reads_copies = any(os.path.realpath(copy) in self._read for copy in self._earlier)
        self.names: dict[str, str] = {}
        """For each file name of the scenario, that of its copy, if copies are kept."""
        self._copies: dict[str, Path] = {}
        if keep or reads_copies or (self._earlier and not force):
            for source in sources:
                self.names[source.name], copies = source.copies()
                self._copies |= {copy: file for file, copy in copies.items()}
        if self._copies and (self._folder / COPIES).is_file():
            raise InputError(f"{self._folder / COPIES}: is a file, but the inputs are kept there")

    @property
    def files(self) -> list[Path]:
        return list(self._digests)

    def record(self) -> dict[str, Any]:
        inputs = [
            {"file": str(file), "sha256": self._digests[file], "copy": copy}
            for copy, file in self._copies.items()
        ] or [{"file": str(file), "sha256": digest} for file, digest in self._digests.items()]
        return {"versions": dict(versions()), "inputs": inputs}

    def keep(self) -> None:
        """Make the copies, and remove those of an earlier result unless they were edited."""
        wanted = {self._folder / copy: file for copy, file in self._copies.items()}
        for copy, file in wanted.items():
            if digest_of(copy) != self._digests[file]:
                copy.parent.mkdir(parents=True, exist_ok=True)
                with replacing(copy) as draft:
                    shutil.copyfile(file, draft)
        for copy, digest in self._earlier.items():
            is_needed = copy in wanted or os.path.realpath(copy) in self._read
            if not is_needed and digest and digest_of(copy) == digest:
                copy.unlink()
                with suppress(OSError):  # at the first folder that is not empty
                    for parent in copy.relative_to(self._folder).parents[:-1]:
                        (self._folder / parent).rmdir()

    def _copies_listed(self, path: Path) -> dict[Path, str]:
        """An earlier result's copies, with digests. A record may not point outside its folder."""
        inputs = read_record(path).get("inputs", []) if is_record(path) else []
        home = self._folder.resolve() / COPIES
        return {
            self._folder / each["copy"]: each["sha256"]
            for each in inputs
            if _COPY.fullmatch(each.get("copy", ""))
            and (self._folder / each["copy"]).resolve().is_relative_to(home)
        }
