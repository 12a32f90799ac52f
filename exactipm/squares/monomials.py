"""The monomials that the squares may hold. Neither reduction loses a sum of squares."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice
from operator import add

from exactipm.clock import Clock
from exactipm.errors import NoVerdictError
from exactipm.squares.statements import Exponents

_MOST_MONOMIALS = 3000


class TooLargeError(NoVerdictError):
    """The program would not fit."""


def times(*monomials: Exponents) -> Exponents:
    return tuple(map(sum, zip(*monomials)))


def graded(monomial: Exponents) -> tuple[int, Exponents]:
    """A key that orders by degree first."""
    return sum(monomial), monomial


def monomials_within(
    low: Sequence[int], high: Sequence[int], least: int, most: int
) -> list[Exponents]:
    """With each exponent, and the degree, between these bounds; by rising degree."""
    found = list(islice(_within(low, high, least, most), _MOST_MONOMIALS + 1))
    if len(found) > _MOST_MONOMIALS:
        raise TooLargeError(
            f"the squares could hold over {_MOST_MONOMIALS} monomials, which is too many"
        )
    return sorted(found, key=sum)


def _within(low: Sequence[int], high: Sequence[int], least: int, most: int) -> Iterator[Exponents]:
    unfinished: list[Exponents] = [()]
    while unfinished:
        head = unfinished.pop()
        if (k := len(head)) == len(low):
            yield head
            continue
        first = max(low[k], least - sum(head) - sum(high[k + 1 :]))
        last = min(high[k], most - sum(head) - sum(low[k + 1 :]))
        unfinished += ((*head, power) for power in range(first, last + 1))


def newton_basis(support: Iterable[Exponents], clock: Clock) -> list[Exponents]:
    """For a sum of squares with no other monomials than these. Nothing can cancel the square of a
    monomial that is no product of two others, so that monomial may go unless its square is there.
    What remains lies in half the Newton polytope."""
    present = set(support)
    if not present:
        return []
    low, high = ([bound(powers) for powers in zip(*present)] for bound in (min, max))
    least, most = min(map(sum, present)), max(map(sum, present))
    basis = monomials_within(
        [-(-k // 2) for k in low], [k // 2 for k in high], -(-least // 2), most // 2
    )
    products = Counter(tuple(map(add, a, b)) for a, b in combinations(basis, 2))
    while idle := [
        m for m in basis if not products[square := times(m, m)] and square not in present
    ]:
        for monomial in idle:
            clock.check()
            basis.remove(monomial)
            products.subtract(tuple(map(add, monomial, other)) for other in basis)
    return basis


class SignSymmetry:
    """The changes of the variables' signs that keep every given monomial. Averaging an identity
    over them leaves squares whose monomials all change alike."""

    def __init__(self, invariant: Iterable[Exponents]) -> None:
        self._parities: list[int] = []  # a basis of those of the invariant monomials
        for monomial in invariant:
            if parity := self.character(monomial):
                self._parities.append(parity)

    def character(self, monomial: Exponents) -> int:
        """The same for monomials that change alike, and 0 for those that do not change."""
        parity = sum((power & 1) << k for k, power in enumerate(monomial))
        for known in self._parities:
            parity = min(parity, parity ^ known)
        return parity

    def classes(self, monomials: Iterable[Exponents]) -> list[list[Exponents]]:
        groups = defaultdict(list)
        for monomial in monomials:
            groups[self.character(monomial)].append(monomial)
        return list(groups.values())
