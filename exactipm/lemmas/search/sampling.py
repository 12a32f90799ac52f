"""Random instances. Each is a list of choices, which can be changed a little, or made simpler."""

from bisect import insort
from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import Any

from exactipm.lemmas.domains.base import Address, Draw, Rejected, Source, domain_of

_MOST_CHOICES = 20_000  # for one instance; a recursive strategy may have no end
_PARENTS = 4
_STEPS = (1, 1, 1, 2, 3, 5, 11, 23, 47, 101)


class Dice(Source):
    """Takes the `given` choices, and then random ones, or without `random` the simplest. With the
    chance `oddity`, a random one is simple, extreme or a repeat. A choice counts from the value
    nearest to 0."""

    def __init__(
        self, given: Sequence[int] = (), random: Random | None = None, oddity: float = 0
    ) -> None:
        super().__init__()
        self._given, self._random, self._oddity = given, random, oddity
        self.choices: list[int] = []

    def draw(self, strategy: Any, at: Address) -> Any:
        return domain_of(strategy).sample(Draw(self, at))

    def choice(self, at: Address, low: int, high: int) -> int:
        if low > high or len(self.choices) > _MOST_CHOICES:
            raise Rejected
        origin, random = max(low, min(high, 0)), self._random
        if len(self.choices) < len(self._given):
            value = origin + self._given[len(self.choices)]
        elif random is None:
            value = origin
        elif random.random() < self._oddity:
            repeat = origin + random.choice(self.choices or [0])
            near = origin + random.randint(-3, 3)
            value = random.choice((origin, origin, low, high, repeat, near))
        else:
            value = random.randint(int(low), int(high))
        self.choices.append(max(low, min(high, value)) - origin)
        return int(origin + self.choices[-1])


class Climber:
    """Keeps, for each conclusion, the few instances with the least positive slack. In a sharp
    inequality the least of all is a trivial tie, such as n = 1, from which no step leads on."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self._best: dict[str, list[tuple[float, list[int]]]] = {}

    def nearby(self) -> list[int]:
        """One of the best, with a few choices changed."""
        if not self._best:
            return []
        choose = self._random.choice
        best = choose(list(self._best.values()))
        child = choose((best[0], choose(best)))[1].copy()
        for _ in range(choose((1, 1, 2, 3)) if child else 0):
            child[self._random.randrange(len(child))] += choose((1, -1)) * choose(_STEPS)
        return child

    def record(self, choices: list[int], slacks: Mapping[str, float]) -> None:
        for part, slack in slacks.items():
            if slack > 0 and all(slack != known for known, _ in self._best.get(part, ())):
                best = self._best.setdefault(part, [])
                insort(best, (slack, choices))
                del best[_PARENTS:]


def _weight(choices: list[int]) -> tuple[int, int]:
    return len(choices), sum(map(abs, choices))


def shrink(choices: list[int], fails: Callable[[list[int]], list[int] | None]) -> None:
    """Try ever simpler choices. `fails` gives those that were used, if their instance fails."""

    def takes(*parts: Sequence[int]) -> bool:
        nonlocal choices
        used = fails([choice for part in parts for choice in part])
        simpler = used is not None and _weight(used) < _weight(choices)
        choices = (used or []) if simpler else choices
        return simpler

    before = None
    while choices != before:
        before, k = choices, 0
        while k < len(choices):
            head, value, tail = choices[:k], choices[k], choices[k + 1 :]
            if value and not takes(head, [0], tail):
                nearer = value - (1 if value > 0 else -1)  # of a size, that leaves an entry over
                tries = ([value // 2, *tail], [nearer, *tail], [nearer, *tail[1:]])
                if any(takes(head, rest) for rest in tries):
                    continue
            k += 1
