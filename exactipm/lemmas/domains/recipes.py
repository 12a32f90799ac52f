"""What a strategy is, as a name and arguments. Only this file reads Hypothesis's own records."""

import inspect
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, lru_cache
from random import Random
from typing import Any, NamedTuple
from unittest.mock import patch

from hypothesis.control import BuildContext
from hypothesis.errors import StopTest, UnsatisfiedAssumption
from hypothesis.internal.conjecture.data import ConjectureData
from hypothesis.internal.conjecture.providers import HypothesisProvider
from hypothesis.strategies import SearchStrategy


class Recipe(NamedTuple):
    """`name` is one of these, and `arguments` has every parameter, with defaults filled in:

    - a function of `exactipm.lemmas.strategies`, such as "vectors" or "extend";
    - a function of Hypothesis, such as "st.integers", "st.just" or "st.fixed_dictionaries";
    - "map", "filter" or "flatmap", with `base` and `function`;
    - "composite", for a user's, with `function`, which takes only `draw`;
    - "unknown".
    """

    name: str
    arguments: Mapping[str, Any]


_UNKNOWN = Recipe("unknown", {})
_KEPT_AS = "_exactipm_recipe"
_ONE_AT_A_TIME = threading.RLock()
_signature = cache(inspect.signature)


def recipe(strategy: SearchStrategy[Any]) -> Recipe:
    """The outermost step in the making of a strategy."""
    members = vars(strategy)
    if _KEPT_AS not in members:
        try:
            members[_KEPT_AS] = _read(strategy)
        except (AttributeError, TypeError):  # a version of Hypothesis that keeps other records
            members[_KEPT_AS] = _UNKNOWN
    found: Recipe = members[_KEPT_AS]
    return found


def _read(strategy: Any) -> Recipe:
    kind = type(strategy)
    if not kind.__module__.startswith("hypothesis."):
        return _UNKNOWN
    if steps := getattr(strategy, "_transformations", ()):
        base = object.__new__(kind)
        vars(base).update(vars(strategy), _transformations=steps[:-1])
        _forget_derived(base)
        return Recipe(steps[-1][0], {"base": base, "function": steps[-1][1]})
    match kind.__name__:
        case "LazyStrategy":
            arguments = strategy._LazyStrategy__args, strategy._LazyStrategy__kwargs
            try:
                return _of_known_call(strategy.function, *arguments[0], **arguments[1])
            except TypeError:  # an argument cannot be hashed
                return _of_call(strategy.function, *arguments)
        case "CompositeStrategy":
            return _of_composite(strategy.definition, strategy.args, strategy.kwargs)
        case "DeferredStrategy":
            return recipe(strategy.wrapped_strategy)
        case "JustStrategy":
            return Recipe("st.just", {"value": strategy.elements[0]})
        case "SampledFromStrategy":
            return Recipe("st.sampled_from", {"elements": strategy.elements})
        case "OneOfStrategy":
            return Recipe("st.one_of", {"args": tuple(strategy.original_strategies)})
        case "SharedStrategy":
            return Recipe("st.shared", {"base": strategy.base, "key": strategy.key})
        case "FlatMapStrategy":
            return Recipe("flatmap", {"base": strategy.base, "function": strategy.expand})
        case "MappedStrategy":
            return Recipe("map", {"base": strategy.mapped_strategy, "function": strategy.pack})
        case "FilteredStrategy":
            passes = _all_of(strategy.flat_conditions)
            return Recipe("filter", {"base": strategy.filtered_strategy, "function": passes})
    return _UNKNOWN


def _forget_derived(copy: Any) -> None:
    """Drop what Hypothesis worked out for the strategy that this is a changed copy of."""
    members = vars(copy)
    for name in list(members):
        if name.startswith(("cached_", "validate_", "_unwrapped", "_SearchStrategy__label")):
            del members[name]
    members["validate_called"] = {}
    for name in ("_LazyStrategy__wrapped_strategy", "_LazyStrategy__representation"):
        if name in members:
            members[name] = None


def _all_of(conditions: Iterable[Callable[[Any], Any]]) -> Callable[[Any], bool]:
    return lambda value: all(condition(value) for condition in conditions)


def _bound(function: Callable[..., Any], args: Any, kwargs: Any) -> dict[str, Any]:
    bound = _signature(function).bind(*args, **kwargs)
    bound.apply_defaults()
    return dict(bound.arguments)


def _of_call(function: Callable[..., Any], args: Any, kwargs: Any) -> Recipe:
    if function.__module__.startswith("hypothesis.strategies."):
        return Recipe(f"st.{function.__name__}", _bound(function, args, kwargs))
    return _read(function(*args, **kwargs))


@lru_cache(maxsize=256, typed=True)
def _of_known_call(function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Recipe:
    """A composite strategy makes its parts anew for each instance."""
    return _of_call(function, args, kwargs)


def _of_composite(function: Callable[..., Any], args: Any, kwargs: Any) -> Recipe:
    if function.__module__.startswith(f"{__package__}."):
        arguments = _bound(function, (None, *args), kwargs)
        del arguments["draw"]
        return Recipe(function.__name__, arguments)
    return Recipe("composite", {"function": lambda draw: function(draw, *args, **kwargs)})


def definition(strategy: Any) -> Callable[[Callable[[Any], Any]], Any]:
    """A composite strategy, ours or a user's, as a function of `draw`."""
    if type(strategy).__name__ == "DeferredStrategy":
        return definition(strategy.wrapped_strategy)
    if type(strategy).__name__ == "LazyStrategy":
        arguments = strategy._LazyStrategy__args, strategy._LazyStrategy__kwargs
        return definition(strategy.function(*arguments[0], **arguments[1]))
    return lambda draw: strategy.definition(draw, *strategy.args, **strategy.kwargs)


@contextmanager
def own_draws_only() -> Iterator[None]:
    """Hypothesis mixes constants from whichever modules are loaded into its draws, and caches them
    in a .hypothesis folder. A seed would then mean different instances in each process."""
    silence = patch.object(HypothesisProvider, "_maybe_draw_constant", _nothing, create=True)
    with _ONE_AT_A_TIME, silence:
        yield


def _nothing(*_: Any, **__: Any) -> None:
    return None


@contextmanager
def as_in_a_test(seed: int = 0) -> Iterator[ConjectureData]:
    """Where users' code may call `assume`, `note` and `event`."""
    data = ConjectureData(random=Random(seed))
    with BuildContext(data, wrapped_test=as_in_a_test):
        yield data


def seeded_draw(strategy: SearchStrategy[Any], seed: int) -> Any:
    """One of Hypothesis's own values of any strategy, or `UnsatisfiedAssumption`."""
    try:
        with as_in_a_test(seed) as data:
            return data.draw(strategy)
    except StopTest:
        raise UnsatisfiedAssumption from None
