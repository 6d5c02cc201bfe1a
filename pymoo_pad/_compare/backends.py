"""Where runs are done. Settings travel to the workers and outcomes back: no shared files."""

import pickle
from collections.abc import Iterator
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from pickle import PicklingError
from typing import Any

from joblib import Parallel, delayed, effective_n_jobs

from pymoo_pad._compare.run import Outcome, perform

#: The arguments of `perform`, by the run's key.
Jobs = dict[str, tuple[Any, ...]]
Finished = Iterator[tuple[str, Outcome | str]]


def _perform(key: str, job: tuple[Any, ...]) -> tuple[str, Outcome | str]:
    return key, perform(*job)


def _in_processes(jobs: Jobs, keys: list[str], n_jobs: int) -> Finished:
    parallel = Parallel(
        n_jobs,
        return_as="generator_unordered",
        batch_size=1,
        pre_dispatch="n_jobs",
        max_nbytes=None,
    )
    yield from parallel(delayed(_perform)(key, jobs[key]) for key in keys)


def run_locally(jobs: Jobs, n_jobs: int) -> Finished:
    waiting = dict.fromkeys(jobs)
    while waiting:
        try:
            for key, outcome in _in_processes(jobs, list(waiting), n_jobs):
                del waiting[key]
                yield key, outcome
        except (BrokenProcessPool, PicklingError):
            # A dying process takes the pool with it. Repeat the suspects alone to find its run.
            for key in list(waiting)[: 2 * effective_n_jobs(n_jobs)]:
                del waiting[key]
                try:
                    yield from _in_processes(jobs, [key], 2)
                except (BrokenProcessPool, PicklingError) as error:
                    yield key, f"{type(error).__name__}: {' '.join(str(error).split())}"


def _perform_pickled(payload: bytes) -> Outcome | str:
    return perform(*pickle.loads(payload))


def run_on_dask(jobs: Jobs, scheduler: Any) -> Finished:
    """`scheduler` is an address or a client. Dask repeats the runs of a worker that dies."""
    try:
        import cloudpickle
        from distributed import Client, as_completed
    except ImportError:
        raise ImportError("running on a cluster needs the extra pymoo-pad[dask]") from None
    with ExitStack() as stack:
        client = scheduler
        if isinstance(scheduler, str):
            client = stack.enter_context(Client(scheduler, timeout=15, set_as_default=False))
        # As bytes, so that Dask looks into nothing and the scheduler unpickles none of it.
        keys = {
            client.submit(_perform_pickled, cloudpickle.dumps(job), pure=False): key
            for key, job in jobs.items()
        }
        stack.callback(lambda: client.cancel(list(keys)))
        for future in as_completed(list(keys), loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:
                outcome = f"{type(error).__name__}: {error}"
            yield keys.pop(future), outcome
            future.release()
