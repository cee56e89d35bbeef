"""Where each region's work runs: here, in local processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from calibration.result import FitError
from pipelines import fingerprints
from pipelines.errors import RunError
from raw_data.errors import InputError

Jobs = Mapping[str, tuple[Any, ...]]
#: More local workers than this cost more memory than they save time, unless asked for.
_USUAL_WORKERS, _ATTEMPTS = 8, 3


class Failure(NamedTuple):
    """Why one region's work gave nothing."""

    error: str
    #: The region lacks a measure altogether, which is no fault in any file.
    too_little_data: bool = False


def _guarded(task: Callable[..., Any], *arguments: Any) -> Any:
    # One thread, so that sums come out the same on any number of cores.
    threadpool_limits(1)
    try:
        return task(*arguments)
    except InputError as error:
        return Failure(error.cause, too_little_data=True)
    except FitError as error:
        return Failure(str(error))
    except (OSError, MemoryError):
        raise
    except Exception as error:
        return Failure(f"its figures could not be worked with ({type(error).__name__}: {error})")


def _die_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class Executor:
    """Runs a task for each region. Workers start when first needed, and serve the whole run."""

    def __init__(self, workers: int | None = None, dask_address: str | None = None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self.workers = workers or min(cores or 1, _USUAL_WORKERS)
        self.dask_address = dask_address
        self._pool: ProcessPoolExecutor | None = None
        self._client: Any = None

    def map(self, task: Callable[..., Any], jobs: Jobs) -> Iterator[tuple[str, Any]]:
        """Each region with its result or its `Failure`, in the order that they finish."""
        if self.dask_address:
            return self._on_cluster(task, jobs)
        if self.workers == 1 or len(jobs) == 1:
            return ((region, _guarded(task, *arguments)) for region, arguments in jobs.items())
        return self._in_processes(task, jobs)

    def _in_processes(self, task: Callable[..., Any], jobs: Jobs) -> Iterator[tuple[str, Any]]:
        left = dict(jobs)
        for _ in range(_ATTEMPTS):
            self._pool = self._pool or ProcessPoolExecutor(
                self.workers, multiprocessing.get_context("spawn"), _die_with_parent
            )
            try:
                futures = {self._pool.submit(_guarded, task, *left[name]): name for name in left}
                for future in as_completed(futures):
                    yield futures[future], future.result()
                    del left[futures[future]]
                return
            except BrokenProcessPool:
                self.close()
        raise RunError("worker processes keep dying, perhaps for want of memory; try --workers 1")

    def _connect(self) -> Any:
        try:
            import distributed
        except ImportError:
            raise RunError("dask_address needs the extra: pip install '.[dask]'") from None
        try:
            client = distributed.Client(self.dask_address, timeout=15, set_as_default=False)
            self._client = client
            client.wait_for_workers(1, timeout=60)
            theirs = set(client.run(fingerprints.of_code).values())
        except (OSError, ValueError, ImportError, distributed.TimeoutError) as error:
            raise RunError(
                f"the Dask cluster {self.dask_address} cannot be used: {error}"
            ) from None
        if theirs != {fingerprints.of_code()}:
            raise RunError("the Dask workers have another version of jinko, numpy, scipy or lmfit")
        return client

    def _on_cluster(self, task: Callable[..., Any], jobs: Jobs) -> Iterator[tuple[str, Any]]:
        client = self._client or self._connect()
        import distributed

        # Dask itself gives the work of a dead worker to another.
        futures = {client.submit(_guarded, task, *jobs[name], pure=False): name for name in jobs}
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield futures[future], future.result()
            except distributed.KilledWorker:
                raise RunError(
                    f"{futures[future]}: every Dask worker that took it on died"
                ) from None

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
        if self._client:
            self._client.close()
        self._pool = self._client = None
