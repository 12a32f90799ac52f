"""Where a batch runs, and a map over it in which one failure loses no other result."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from typing import Any, TypeVar

from exactipm.errors import InputError, NoVerdictError
from exactipm.memory import lack_of_memory, no_thread
from exactipm.user_files import outcome_of

Item = TypeVar("Item")
Value = TypeVar("Value")

_CONNECT_SECONDS = 10


@contextmanager
def open_executor(
    *,
    jobs: int | None = None,
    dask: str | None = None,
    executor: Executor | None = None,
    time_limit: float | None = None,
) -> Iterator[Executor]:
    """`jobs` local processes (default: one per core; 1 is the calling process), the Dask cluster
    whose scheduler has the address `dask`, or the caller's `executor`, which is left open.

    A local process whose task overruns `time_limit` is ended; so with one, even a single job has
    a process of its own.
    """
    if sum(choice is not None for choice in (jobs, dask, executor)) > 1:
        raise InputError("give only one of a number of jobs, a Dask address and an executor")
    if jobs is not None and (type(jobs) is not int or jobs < 1):
        raise InputError(f"the number of jobs must be a whole number from 1 up, not {jobs!r}")
    if executor is not None:
        if not isinstance(executor, Executor):
            kind = type(executor).__name__
            raise InputError(f"a concurrent.futures executor is needed, not a {kind}")
        yield executor
    elif dask is not None:
        with _connect(dask) as client:
            yield client.get_executor(pure=False)
    elif jobs == 1 and time_limit is None:
        yield _CallingProcess()
    else:
        with closing(_LocalProcesses(jobs, time_limit)) as processes:
            yield processes


def isolated_map(
    function: Callable[[Item], Value], items: Iterable[Item], executor: Executor
) -> Iterator[Value | Exception]:
    """For each item in order, the function's value or the exception that it raised. An item that
    kills its worker gives a `NoVerdictError`."""
    if isinstance(executor, _CallingProcess):
        yield from (_outcome(executor.submit(function, item)) for item in items)
        return
    tasks: list[tuple[Item, Future[Value]]] = []
    with ExitStack() as stack:
        stack.callback(lambda: [future.cancel() for _, future in tasks])
        tasks.extend((item, _submit(executor, function, item)) for item in items)
        spare: Executor | None = None
        for item, future in tasks:
            outcome = _outcome(future)
            if isinstance(outcome, BrokenProcessPool):  # one death ends such a pool for good
                spare = spare or stack.enter_context(closing(_LocalProcesses(1)))
                outcome = _outcome(spare.submit(function, item))
            elif _lost_by_dask(outcome):  # Dask also blames the tasks that ran beside the culprit
                for _, other in tasks:
                    _outcome(other)
                outcome = _outcome(_submit(executor, function, item))
            yield _died() if _lost_by_dask(outcome) else outcome


def _submit(executor: Executor, function: Callable[[Item], Value], item: Item) -> Future[Value]:
    try:
        return executor.submit(function, item)
    except Exception as error:
        failed: Future[Value] = Future()
        failed.set_exception(error)
        return failed


def _outcome(future: Future[Value]) -> Value | Exception:
    value, error = outcome_of(future.result)
    if isinstance(error, CancelledError):
        return NoVerdictError("the task was cancelled")
    return value if error is None else error


def _lost_by_dask(outcome: object) -> bool:
    return type(outcome).__name__ == "KilledWorker"


def _died() -> NoVerdictError:
    return NoVerdictError(f"the worker process died, perhaps for {lack_of_memory()}")


def _connect(address: str) -> Any:
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"a Dask address is text such as 'tcp://127.0.0.1:8786', not {address!r}")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("Dask is not installed: install the extra, exactipm[dask]") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers at {address!r}: {error}") from None
    return client


class _CallingProcess(Executor):
    def submit(self, function: Callable[..., Value], /, *args: Any, **kwargs: Any) -> Future[Value]:
        future: Future[Value] = Future()
        value, error = outcome_of(partial(function, *args, **kwargs))
        future.set_result(value) if error is None else future.set_exception(error)
        return future


class _LocalProcesses(Executor):
    """Each thread feeds a worker of its own, so a death has one culprit and one victim."""

    def __init__(self, jobs: int | None, time_limit: float | None = None) -> None:
        from exactipm.processes.workers import Worker

        if jobs is None:
            from loky import cpu_count  # knows a container's share of the processors

            jobs = cpu_count()
        self._threads, self._time_limit = ThreadPoolExecutor(jobs), time_limit
        self._workers = [Worker() for _ in range(jobs)]
        self._idle = self._workers.copy()

    def submit(self, function: Callable[..., Value], /, *args: Any, **kwargs: Any) -> Future[Value]:
        try:
            return self._threads.submit(self._run, partial(function, *args, **kwargs))
        except RuntimeError:
            raise no_thread() from None

    def _run(self, task: Callable[[], Value]) -> Value:
        worker = self._idle.pop()
        try:
            return worker.run(task, time_limit=self._time_limit)
        finally:
            self._idle.append(worker)

    def close(self) -> None:
        """End the workers now: after Ctrl-C, nobody wants to wait for their results."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.cancel()
        self._threads.shutdown()
        for worker in self._workers:
            worker.close()
