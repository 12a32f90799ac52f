"""Plain Hypothesis strategies, as a name and arguments.

Hypothesis has no interface for looking into a strategy, so this file alone knows its classes. It
uses only attributes with public names, and changes nothing that is not its own. What it cannot make
out is merely drawn from.
"""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from types import SimpleNamespace
from typing import Any

import hypothesis
from hypothesis.errors import Unsatisfiable, UnsatisfiedAssumption

from exactipm.locks import fork_safe_lock

_MOST_ELEMENTS = 10_000  # to which the functions of a `sampled_from` are applied beforehand
_ONE_AT_A_TIME = fork_safe_lock()
_signature = cache(inspect.signature)


@dataclass(frozen=True, eq=False)
class Recipe:
    """`name` is that of a function of Hypothesis, or of a method of strategies. `arguments` has
    every parameter, with defaults filled in. `whole` makes the strategy itself."""

    name: str
    arguments: Mapping[str, Any]
    whole: Callable[[], Any] | None = None

    def map(self, function: Any) -> "Recipe":
        mapped = Recipe("map", {"base": self, "function": function})
        return self if function is _unchanged else mapped

    def filter(self, function: Any) -> "Recipe":
        return Recipe("filter", {"base": self, "function": function})


def _unchanged(value: Any) -> Any:
    return value


def recipe(strategy: Any) -> Recipe:
    """The outermost step in the making of a strategy."""
    with suppress(AttributeError, TypeError):  # a version of Hypothesis that is built otherwise
        if type(strategy).__module__.startswith("hypothesis.") and (found := _read(strategy)):
            return found
    return Recipe("unknown", {}, lambda: strategy)


def _read(strategy: Any) -> Recipe | None:
    match type(strategy).__name__:
        case "LazyStrategy":
            return _of_lazy(strategy)
        case "DeferredStrategy":
            return recipe(strategy.wrapped_strategy)
        case "CompositeStrategy":
            parts = {"args": strategy.args, "kwargs": strategy.kwargs}
            return Recipe("composite", {"function": strategy.definition, **parts})
        case "JustStrategy" | "SampledFromStrategy" if len(strategy.elements) <= _MOST_ELEMENTS:
            places = range(len(strategy.elements))
            values = (strategy.get_element(k, SimpleNamespace()) for k in places)
            kept = [value for value in values if type(value).__name__ != "UniqueIdentifier"]
            return Recipe("sampled_from", {"elements": kept})
        case "OneOfStrategy":
            return Recipe("one_of", {"args": strategy.original_strategies})
        case "SharedStrategy":
            key = id(strategy) if strategy.key is None else strategy.key
            return Recipe("shared", {"base": strategy.base, "key": key})
        case "FlatMapStrategy":
            return Recipe("flatmap", {"base": strategy.base, "function": strategy.expand})
        case "MappedStrategy":
            return recipe(strategy.mapped_strategy).map(strategy.pack)
        case "FilteredStrategy":
            found = recipe(strategy.filtered_strategy)
            for condition in strategy.flat_conditions:
                found = found.filter(condition)
            return found
    return None


def _of_lazy(strategy: Any) -> Recipe:
    """A lazy strategy calls a function, and then maps and filters what that gives. A fresh copy of
    it is made to do all that to a recipe."""
    function, calls = strategy.function, list[Recipe]()

    def record(*args: Any, **kwargs: Any) -> Recipe:
        if not calls:  # a second call has the same arguments, with what is lazy in them worked out
            calls.append(_of_call(function, args, kwargs))
        return calls[0]

    fresh = strategy.map(_unchanged)
    fresh.function = record
    found: Recipe = fresh.wrapped_strategy
    return found


def _of_call(function: Any, args: Any, kwargs: Any) -> Recipe:
    if not function.__module__.startswith("hypothesis.strategies"):
        return recipe(function(*args, **kwargs))
    bound = _signature(function).bind(*args, **kwargs)
    bound.apply_defaults()
    return Recipe(function.__name__, bound.arguments, lambda: function(*args, **kwargs))


def drawing(strategy: Any) -> Callable[[bytes], Any]:
    """A function from random bytes to a value of any strategy, or `UnsatisfiedAssumption`."""
    values: list[Any] = []
    defaults = hypothesis.settings.get_profile("default")
    settings = hypothesis.settings(
        defaults, database=None, deadline=None, suppress_health_check=list(hypothesis.HealthCheck)
    )
    given: Any = hypothesis.given(strategy)
    test = settings(given(lambda value: values.append(value)))

    def draw(source: bytes) -> Any:
        with _ONE_AT_A_TIME:
            with suppress(Unsatisfiable):  # the strategy is empty
                test.hypothesis.fuzz_one_input(source)
            if not values:
                raise UnsatisfiedAssumption
            return values.pop()

    return draw
