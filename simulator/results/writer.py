"""Streams a run's logs, so that they hold whole rows however the run ends."""

from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

from simulator.results import rows
from simulator.results.files import csv_text


class RunWriter(ExitStack):
    """Rows wait until `commit`, which hands each file's share to the system in one write."""

    def __init__(self, folder: Path, mesh: bool = False) -> None:
        super().__init__()
        self._tables = rows.MESH_TABLES if mesh else rows.TABLES
        self.warnings: dict[str, str] = {}
        self._waiting: dict[type[rows.Row], list[rows.Row]] = defaultdict(list)
        self._decisions = ""
        with ExitStack() as opened:
            self._files = {
                name: opened.enter_context((folder / name).open("wb", buffering=0))
                for name in (*self._tables.values(), rows.DECISIONS)
            }
            for kind, name in self._tables.items():
                self._append(name, csv_text([kind._fields]))
            self.push(opened.pop_all())
        self._broken = False

    def add(self, row: rows.Row) -> None:
        self._waiting[type(row)].append(row)

    def add_decision(self, time: float, decision: str) -> None:
        """`decision` is a JSON object, which gets the time as its first field."""
        self._decisions += f'{{"time_s": {time!r}, {decision.removeprefix("{")}\n'

    def commit(self) -> None:
        if self._broken:  # later rows would stand after a gap
            return
        decisions, self._decisions = self._decisions, ""
        if decisions:
            self._append(rows.DECISIONS, decisions)
        for kind, name in self._tables.items() if self._waiting else ():
            if kind in self._waiting:
                self._append(name, csv_text(self._waiting.pop(kind)))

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
