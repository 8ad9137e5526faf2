"""A folder of many jobs' results, each saved as it comes, so that the same command resumes."""

import copy
import json
import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from simulator.inputs.errors import InputError
from simulator.results.files import claim, is_record, read_record, write_record, write_text
from simulator.results.versions import differences, on_resuming
from simulator.scenario.fingerprint.runs import change_of_code, warn_of_unchecked_files
from simulator.studies.workers import Job, outcomes

Progress = Callable[[float, float], object]


@dataclass(frozen=True)
class Options:
    jobs: int | None = None
    scheduler: str | None = None
    force: bool = False
    progress: Progress | None = None


def run_batch(
    folder: Path,
    own_files: Sequence[str],
    record: dict[str, Any],
    jobs: dict[str, Job],
    options: Options,
    inputs: Sequence[Path] = (),
    outdated: Mapping[str, str] | None = None,
    enough: Callable[[Mapping[str, Any]], bool] = lambda results: False,
    twins: Callable[[str, Any], Iterable[str]] = lambda key, result: (),
    prepare: Callable[[], object] = lambda: None,
) -> dict[str, Any]:
    """Each job's result, or its exception, by key and in the order given.

    `record` goes into the last of `own_files`. Results that are already in the folder are used
    if its `fingerprint` is the same. Results must be JSON, and keys fit for file names.
    `outdated` says, by fingerprint, what was wrong with the results of earlier versions.
    Jobs start in order, and the rest are dropped once the results so far are `enough`.
    `twins` names the jobs that are bound to give the same as a finished one, and need not run.
    `prepare` is called once the folder is ready. The caller holds the folder with `sole_writer`.
    `record` gains any `earlier_versions` on resuming, and the `worker_versions` of a cluster.
    """
    path, store = folder / own_files[-1], folder / "finished"
    resume = not options.force and is_record(path)
    if resume and not _is_same_work(read_record(path), record):
        fault = (outdated or {}).get(str(read_record(path).get("fingerprint")))
        origin = change_of_code(read_record(path), record) or _origin(fault, inputs)
        raise InputError(
            f"{folder}: holds results {origin}; "
            "choose another folder, or pass --force to start afresh"
        )
    if resume:
        warn_of_unchecked_files(record)
    results = {key: saved for key in jobs if resume and (saved := _saved(store / f"{key}.json"))}
    if results and "versions" in record:
        record |= on_resuming(folder, read_record(path))
    if resume and (workers := read_record(path).get("worker_versions")):
        record["worker_versions"] = workers
    missing = {key: job for key, job in jobs.items() if key not in results}
    if enough(results):
        missing = {}

    def spare_twins(key: str, result: Any) -> None:
        for twin in missing.keys() & twins(key, result):
            missing[twin] = partial(copy.copy, result)

    def note_versions(theirs: dict[str, str]) -> None:
        if theirs not in record.setdefault("worker_versions", []):
            record["worker_versions"].append(theirs)
            write_record(path, record | {"status": "running"})
            if changes := differences(theirs, "here"):
                logging.getLogger("relaysim").warning(f"a worker has other versions: {changes}")

    for key, result in results.items():
        spare_twins(key, result)
    report = options.progress or (lambda done, total: None)
    with outcomes(missing, options.jobs, options.scheduler, note_versions) as arriving:
        if not resume:
            claim(folder, ["finished/*.json", *own_files], options.force, inputs)
        write_record(path, record | {"status": "running"})
        store.mkdir(exist_ok=True)
        try:
            prepare()
            report(len(results), len(jobs))
            for key, outcome in arriving:
                if not isinstance(outcome, BaseException):
                    write_text(store / f"{key}.json", text := json.dumps(outcome))
                    outcome = json.loads(text)
                    spare_twins(key, outcome)
                results[key] = outcome
                report(len(results), len(jobs))
                if enough(results):
                    break
        except KeyboardInterrupt:
            write_record(path, record | {"status": "interrupted"})
            raise
    return {key: results[key] for key in jobs if key in results}


def _is_same_work(saved: Mapping[str, Any], record: Mapping[str, Any]) -> bool:
    """A folder that keeps its inputs has a second fingerprint, which holds wherever they are."""
    keys = "fingerprint", "portable_fingerprint"
    return any(key in record and saved.get(key) == record[key] for key in keys)


def _origin(fault: str | None, inputs: Sequence[Path]) -> str:
    """Of results that must not be mixed with new ones."""
    if fault:
        return f"of an earlier relaysim, in which {fault}"
    if inputs:
        return (
            "for a different scenario, or for files that have changed since, "
            "or that an earlier relaysim read differently"
        )
    return "for a different scenario"


def _saved(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
