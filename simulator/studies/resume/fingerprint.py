"""The fingerprint of a grid's runs, and what to say when a folder has another."""

import hashlib
import inspect
import json
import logging
import pickle
import sys
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from simulator.mobility.manhattan import Manhattan
from simulator.scenario.files import known_by_bytes
from simulator.scenario.model import Scenario
from simulator.studies.resume.code import OPENS_FILES, UNKNOWN, digests
from simulator.traffic.files.layer import Schedule

_CODE = "-code-"
_PYTHON = "version of Python"
_MOST_NAMED = 5


class Fingerprint:
    def __init__(self, keys: Sequence[str], scenarios: Sequence[Scenario]) -> None:
        self._scenarios, self._data = scenarios, _digest_of_data(keys, scenarios)
        self._suffix = "-steady" if _uses_manhattan(scenarios) else ""
        self.code = _digests_of_code(scenarios)
        """For each part of the user's code that the runs reach."""
        self.text = self._data.hexdigest() + self._suffix
        if unknown := _unknown(self.code):
            logging.getLogger("relaysim").warning(f"these runs cannot be resumed: {unknown}")
            self.text += _CODE + uuid.uuid4().hex
        elif self.code:
            self.text += _CODE + hashlib.sha256(json.dumps(self.code).encode()).hexdigest()

    def outdated(self) -> dict[str, str]:
        """Fingerprints from before a correction, each with what was wrong then."""
        if self.code:
            fault = "too little of your code was recorded to show that it has not changed"
            return {self._released(): fault}
        if self._suffix:
            return {self._released(): "manhattan nodes did not start in their steady state"}
        return {}

    def _released(self) -> str:
        digest, code = self._data.copy(), self._scenarios[0].code
        for own in filter(None, [*code.mobility.values(), *code.traffic, code.algorithm]):
            with suppress(OSError, TypeError):
                source = inspect.getsource(own if inspect.isfunction(own) else type(own))
                digest.update(source.encode())
            with suppress(Exception):
                digest.update(pickle.dumps(own))
        return digest.hexdigest()


def change_of_code(saved: Mapping[str, Any], record: Mapping[str, Any]) -> str | None:
    """Ends "holds results ...", if the two records differ in the user's code alone."""
    old, new = saved.get("code"), record.get("code")
    data = {str(each.get("fingerprint")).partition(_CODE)[0] for each in (saved, record)}
    if not new or not isinstance(old, dict) or len(data) > 1:
        return None
    if unknown := _unknown(new):
        return f"of code that may have changed, and cannot be checked: {unknown}"
    if old.get(_PYTHON) != new[_PYTHON]:
        return f"of code that may have changed: it ran under {old.get(_PYTHON)}, not {new[_PYTHON]}"
    changed = [name for name in new if name in old and old[name] != new[name]]
    names = ", ".join(changed[:_MOST_NAMED]) + (", ..." if changed[_MOST_NAMED:] else "")
    return f"of your code as it was before a change (changed: {names})"


def warn_of_unchecked_files(record: Mapping[str, Any]) -> None:
    """On resuming."""
    if names := [name for name, digest in record.get("code", {}).items() if OPENS_FILES in digest]:
        logging.getLogger("relaysim").warning(
            f"{names[0]} seems to open files, and resuming does not check them; "
            "if they have changed, pass --force to start afresh"
        )


def _unknown(code: Mapping[str, str]) -> str | None:
    for name, digest in code.items():
        if digest.startswith(UNKNOWN):
            return f"{name} {digest.removeprefix(UNKNOWN)}"
    return None


def _digests_of_code(scenarios: Sequence[Scenario]) -> dict[str, str]:
    code = scenarios[0].code
    parts: dict[str, object] = {
        f"algorithm {each.algorithm_name}": each.own_algorithm
        for each in scenarios
        if each.own_algorithm is not None
    }
    if code.mobility:
        parts["mobility model"] = dict(sorted(code.mobility.items()))
    if code.traffic:
        parts["traffic model"] = code.traffic
    return digests(parts) | {_PYTHON: sys.implementation.cache_tag} if parts else {}


def _uses_manhattan(scenarios: Sequence[Scenario]) -> bool:
    motions = (node.motion for scenario in scenarios for node in scenario.nodes)
    return any(isinstance(getattr(each, "reference", each), Manhattan) for each in motions)


def _digest_of_data(keys: Sequence[str], scenarios: Sequence[Scenario]) -> "hashlib._Hash":
    digest, seen = hashlib.sha256(json.dumps(keys).encode()), set()
    for scenario in scenarios:
        digest.update(scenario.settings.model_dump_json(exclude_none=True).encode())
        for part in [node.motion for node in scenario.nodes] + [m for _, m in scenario.layers]:
            if isinstance(part, np.ndarray) and (len(part) == 1 or id(part) not in seen):
                digest.update(part.tobytes())
            elif isinstance(part, Schedule) and id(part) not in seen:
                digest.update(repr(part).encode())
            seen.add(id(part))
        if scenario.land:
            digest.update(scenario.land.digest)
    files = (file for scenario in scenarios for file in known_by_bytes(scenario.settings))
    for file in dict.fromkeys(files):
        with file.open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest
