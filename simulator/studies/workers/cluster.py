"""Workers on a Dask cluster."""

import logging
import time
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager, suppress
from importlib.metadata import version
from typing import Any

import distributed
from distributed.versions import VersionMismatchWarning

from simulator.inputs.errors import InputError
from simulator.studies.workers.cargo import Cargo, Packer
from simulator.studies.workers.jobs import Job, Outcomes, drain

CONNECT_SECONDS, WORKER_SECONDS = 5, 30
_PREFIX = "relaysim-"
_VERSION = version("distributed")


class _Delivery(distributed.WorkerPlugin):
    """The scheduler hands a plugin to each worker once, also to those that join later."""

    def __init__(self, cargo: Cargo) -> None:
        self.cargo = cargo


def _run(delivery: str, ticket: bytes) -> Any:
    plugin: Any = distributed.get_worker().plugins[delivery]
    return plugin.cargo.run(ticket)


@contextmanager
def on_cluster(jobs: Mapping[str, Job], packer: Packer, address: str) -> Iterator[Outcomes]:
    with _quiet(), _connect(address) as client:
        cluster = _Cluster(client, address)
        try:
            with cluster.watched():
                cluster.check_versions()
                cluster.wait_for_workers()
                cluster.deliver(packer.cargo)
            yield cluster.outcomes(jobs, packer)
        finally:
            cluster.clear()


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask's client logs tracebacks about faults that are told here in a line."""
    loggers = map(logging.getLogger, ["distributed", "distributed.client", "tornado.application"])
    levels = {logger: logger.level for logger in loggers}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _connect(address: str) -> Any:
    """The client is made in two steps, so that one that fails halfway can be asked and closed."""
    client: Any = object.__new__(distributed.Client)
    try:
        with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
            client.__init__(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there ({error})") from None
    except TypeError:  # the scheduler does not know this version's requests
        with closing(client):
            raise _mismatch(address, _version_of(client.sync(client.scheduler.versions))) from None
    return client


def _version_of(machine: dict[str, Any]) -> str:
    return str(machine["packages"]["distributed"])


def _mismatch(address: str, theirs: str) -> InputError:
    return InputError(
        f"{address}: the cluster has Dask {theirs}, but this machine has "
        f"{_VERSION}; install the same version on every machine"
    )


class _Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._delivery = _PREFIX + client.id
        self._has_workers, self._is_lost = True, False

    @contextmanager
    def watched(self) -> Iterator[None]:
        """A lost scheduler shows as a failed request, a cancelled job, or the client's status."""
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                self._is_lost = True
                message = f"{self._address}: lost the scheduler; the same command resumes"
                raise ConnectionError(message) from None
            raise

    def check_versions(self) -> None:
        versions = self._client.get_versions()
        for machine in versions["scheduler"], *versions["workers"].values():
            if _version_of(machine) != _VERSION:
                raise _mismatch(self._address, _version_of(machine))

    def wait_for_workers(self) -> None:
        deadline = time.monotonic() + WORKER_SECONDS
        while not self._threads(f"for up to {WORKER_SECONDS} s"):
            if time.monotonic() > deadline:
                raise InputError(f"{self._address}: the scheduler has no workers")
            time.sleep(0.2)

    def _threads(self, how_long: str) -> int:
        if self._client.status != "running":
            raise ConnectionError
        threads: int = sum(self._client.nthreads().values())
        if self._has_workers and not threads:
            message = f"{self._address}: the scheduler has no workers; waiting {how_long}"
            logging.getLogger("relaysim").warning(message)
        self._has_workers = threads > 0
        return threads

    def deliver(self, cargo: Cargo) -> None:
        """First drops what killed sweeps have left on the cluster."""

        def abandoned(dask_scheduler: Any, prefix: str = _PREFIX) -> list[str]:
            in_use = {prefix + client for client in dask_scheduler.clients}
            return [
                n for n in dask_scheduler.worker_plugins.keys() - in_use if n.startswith(prefix)
            ]

        with suppress(Exception):  # only tidying, which another sweep may have just done
            for name in self._client.run_on_scheduler(abandoned):
                self._client.unregister_worker_plugin(name)
        try:
            self._client.register_plugin(_Delivery(cargo), name=self._delivery)
        except (ImportError, AttributeError) as error:
            raise InputError(
                f"{self._address}: a worker cannot take the work ({error}); "
                "install the same relaysim on every machine"
            ) from None

    def outcomes(self, jobs: Mapping[str, Job], packer: Packer) -> Outcomes:
        executor = self._client.get_executor(pure=False)
        with self.watched():
            for key, outcome in drain(
                lambda job: executor.submit(_run, self._delivery, packer.ticket(job)),
                iter(jobs.items()),
                lambda: max(1, 2 * self._threads("until one joins; Ctrl-C keeps finished runs")),
            ):
                if isinstance(outcome, CancelledError):
                    raise outcome
                yield key, outcome

    def clear(self) -> None:
        if not self._is_lost:
            with suppress(Exception):  # it may never have been delivered
                self._client.unregister_worker_plugin(self._delivery)
