"""Solving many models at once."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Any, TypeVar

from exactipm.api.solving import DEFAULT_DIGITS, require_digits, solve_model
from exactipm.clock import Clock
from exactipm.errors import InputError, warn
from exactipm.executors import isolated_map, open_executor
from exactipm.modelling.libraries import library_of_model
from exactipm.modelling.sources import Source, checkable
from exactipm.problems import LCP, Problem
from exactipm.solver.result import Result

Loaded = TypeVar("Loaded")
Answer = TypeVar("Answer")


def solve_many(
    problems: Iterable[Source],
    *,
    jobs: int | None = None,
    dask: str | None = None,
    executor: Executor | None = None,
    vertex: bool = False,
    sufficient: bool = False,
    digits: int = DEFAULT_DIGITS,
    time_limit: float | None = None,
) -> list[Result | Exception]:
    """For each model or path in order, its result or the exception that stopped it.

    The work runs in `jobs` local processes (default: one per core), on the Dask cluster at the
    address `dask`, or on `executor`. `time_limit` is for each model.
    """
    single = isinstance(problems, str | bytes) or library_of_model(problems)  # Pyomo's iterate
    if single or not isinstance(problems, Iterable):
        raise InputError("solve_many takes a list of models or paths; for one, use solve")
    Clock(time_limit)  # refuses a bad limit once, and not for every model
    require_digits(digits)
    enforced = None if jobs == 1 else time_limit  # one job stays in the calling process
    with open_executor(jobs=jobs, dask=dask, executor=executor, time_limit=enforced) as workers:
        task = partial(
            _solve_and_warn_later, time_limit, vertex=vertex, sufficient=sufficient, digits=digits
        )
        outcomes: list[Result | Exception] = []
        for k, outcome in enumerate(solve_each(problems, checkable, task, workers)):
            result, warnings = (outcome, []) if isinstance(outcome, Exception) else outcome
            for warning in warnings:
                warn(f"problems[{k}]: {warning}")
            outcomes.append(result)
        return outcomes


def _solve_and_warn_later(
    time_limit: float | None, model: Problem | LCP, **options: Any
) -> tuple[Result, list[str]]:
    """A warning in a worker would not reach the caller."""
    clock, warnings = Clock(time_limit), list[str]()
    result = solve_model(model, clock, tell=warnings.append, **options)
    return result, warnings


def solve_each(
    sources: Iterable[Any],
    load: Callable[[Any], Loaded],
    task: Callable[[Loaded], Answer],
    executor: Executor,
) -> Iterator[Answer | Exception]:
    """Files are read here, so that warnings reach the caller and workers need no shared disk."""

    def loaded(source: Any) -> Loaded | InputError:
        try:
            return load(source)
        except InputError as error:
            return error

    return isolated_map(partial(_unless_failed, task), map(loaded, sources), executor)


def _unless_failed(task: Callable[[Loaded], Answer], problem: Loaded | InputError) -> Answer:
    if isinstance(problem, InputError):
        raise problem
    return task(problem)
