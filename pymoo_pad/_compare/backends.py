"""Where jobs are done: in local processes, or on a Dask cluster.

Both backends take `Jobs` and yield each result as it comes. A job travels to its worker as a
pickle, and its result travels back, so the workers need no shared files.
"""

import os
import pickle
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, suppress
from typing import Any

import cloudpickle
from loky import ProcessPoolExecutor

from pymoo_pad._base.resources import worker_count

#: By each job's key, a function followed by its arguments.
Jobs = dict[str, tuple[Any, ...]]
#: Each job's key with what its function returned, or with the text of its failure.
Finished = Generator[tuple[str, Any], None, None]

#: The environment variables that limit the threads of numerical libraries.
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
#: The seconds between a worker's checks that its parent is alive.
_PARENT_CHECK_SECONDS = 0.2
#: The seconds that a Dask scheduler has to answer.
_CONNECT_SECONDS = 15
#: The most seconds between checks that a cluster has workers.
_CLUSTER_CHECK_SECONDS = 2


def _call(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments)


def _call_pickled(payload: bytes) -> Any:
    """Do a pickled job. This is what a worker runs."""
    try:
        return _call(*pickle.loads(payload))
    except KeyboardInterrupt:
        return "the run was stopped by a signal"


def _failure_text(error: BaseException) -> str:
    """An error's type and message, on one line."""
    message = " ".join(str(error).split())
    return f"{type(error).__name__}: {message}"


def _end_with_parent(parent_id: int) -> None:
    """Make this worker end when its parent does, even if that is killed.

    The worker ignores Ctrl-C, since the parent answers that by ending its workers.
    """

    def watch() -> None:
        while os.getppid() == parent_id:
            time.sleep(_PARENT_CHECK_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class LocalWorkers(ExitStack):
    """Processes that last from one set of jobs to the next, and end with the `with` block.

    Each worker is a pool of its own, so a run that kills its process harms no other.
    """

    def __init__(self, n_jobs: int) -> None:
        super().__init__()
        self._n_workers = worker_count(n_jobs)
        self._idle: list[Any] = []

    def _free_worker(self) -> Any:
        """An idle worker, or else a new one with its share of the cores as threads."""
        if self._idle:
            return self._idle.pop()
        n_threads = max(1, worker_count(-1) // self._n_workers)
        limits = {name: os.environ.get(name, str(n_threads)) for name in _THREAD_LIMITS}
        worker = ProcessPoolExecutor(
            max_workers=1, initializer=_end_with_parent, initargs=(os.getpid(),), env=limits
        )
        self.callback(worker.shutdown, kill_workers=True)
        return worker

    def run(self, jobs: Jobs) -> Finished:
        """Start the jobs in their order, and yield each key and result as the job ends.

        A job that cannot be pickled, as when it holds a lock or a file, is done in this process
        if only one worker was asked for. Otherwise it fails.
        """
        waiting = deque(jobs)
        running: dict[Future[Any], tuple[str, Any]] = {}  # each job's key and worker
        while waiting or running:
            while waiting and len(running) < self._n_workers:
                key = waiting.popleft()
                try:
                    payload = cloudpickle.dumps(jobs[key])
                except Exception as error:
                    if self._n_workers == 1:
                        yield key, _call(*jobs[key])
                    else:
                        yield key, _failure_text(error)
                    continue
                worker = self._free_worker()
                running[worker.submit(_call_pickled, payload)] = key, worker
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                key, worker = running.pop(future)
                if failure := future.exception():  # the worker may be dead, and is not used again
                    yield key, _failure_text(failure)
                else:
                    self._idle.append(worker)
                    yield key, future.result()


def run_on_dask(jobs: Jobs, scheduler: Any) -> Finished:
    """Do the jobs on a cluster, and yield each key and result as the job ends.

    `scheduler` is an address or a client. Dask repeats the jobs of a worker that dies.
    """
    if not jobs:
        return
    try:
        from distributed import Client
        from distributed import wait as wait_on_cluster
    except ImportError:
        raise ImportError("running on a cluster needs the extra pymoo-pad[dask]") from None
    with ExitStack() as stack:
        client = scheduler
        if isinstance(scheduler, str):
            client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
            stack.enter_context(client)
        # Jobs go as bytes, so that Dask looks into nothing and the scheduler unpickles none of it.
        pending = {
            client.submit(_call_pickled, cloudpickle.dumps(job), pure=False): key
            for key, job in jobs.items()
        }
        stack.callback(lambda: client.cancel(list(pending)))
        had_workers = True
        while pending:
            has_workers = bool(client.nthreads())
            if had_workers and not has_workers:
                message = f"the cluster has no workers: {len(pending)} runs wait for one"
                warnings.warn(message, stacklevel=2)
            had_workers = has_workers
            with client.as_current(), suppress(TimeoutError):
                wait_on_cluster(
                    list(pending), timeout=_CLUSTER_CHECK_SECONDS, return_when="FIRST_COMPLETED"
                )
            done = [future for future in pending if future.done()]
            for future in done:
                try:
                    result = future.result()
                except Exception as error:
                    result = _failure_text(error)
                yield pending.pop(future), result
                future.release()
