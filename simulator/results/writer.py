"""Streams a run's logs, so that they hold whole rows however the run ends."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from simulator.results import rows
from simulator.results.files import csv_text


class RunWriter(ExitStack):
    """Rows wait until `commit`, which hands each file's share to the system in one write."""

    def __init__(self, folder: Path, summary: Mapping[str, Any]) -> None:
        super().__init__()
        self._columns = rows.columns(summary)
        self.warnings: dict[str, str] = {}
        self.timings: dict[str, float] = {}
        self._waiting: dict[str, list[tuple[object, ...]]] = defaultdict(list)
        self._decisions = ""
        with ExitStack() as opened:
            self._files = {
                name: opened.enter_context((folder / name).open("wb", buffering=0))
                for name in (*self._columns, rows.DECISIONS)
            }
            for name, columns in self._columns.items():
                self._append(name, csv_text([columns]))
            self.push(opened.pop_all())
        self._broken = False

    def add(self, row: rows.Row) -> None:
        """Last fields that this run's table lacks are left out."""
        name = rows.TABLES[type(row)]
        self._waiting[name].append(row[: len(self._columns[name])])

    def add_decision(self, time: float, decision: str) -> None:
        """`decision` is a JSON object, which gets the time as its first field."""
        self._decisions += f'{{"time_s": {time!r}, {decision.removeprefix("{")}\n'

    def commit(self) -> None:
        if self._broken:  # later rows would stand after a gap
            return
        decisions, self._decisions = self._decisions, ""
        if decisions:
            self._append(rows.DECISIONS, decisions)
        for name in self._columns if self._waiting else ():
            if name in self._waiting:
                self._append(name, csv_text(self._waiting.pop(name)))

    def _append(self, name: str, text: str) -> None:
        file, data = self._files[name], text.encode()
        whole = file.tell()
        try:
            while data:
                data = data[file.write(data) :]
        except OSError as error:
            self._broken = True
            file.truncate(whole)
            raise OSError(error.errno, error.strerror, file.name) from None
