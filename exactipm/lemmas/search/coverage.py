"""How far a search reached."""

from dataclasses import dataclass, field
from math import log10


@dataclass
class Coverage:
    """Of the instances that met the hypotheses. An octave is a factor of 2."""

    evaluations: int = 0
    sizes: set[int] = field(default_factory=set)
    lowest_octave: int = 0
    highest_octave: int = 0

    def add(self, size: int, lowest: int, highest: int, evaluations: int = 1) -> None:
        first = not self.evaluations
        self.evaluations += evaluations
        self.sizes.add(size)
        self.lowest_octave = lowest if first else min(self.lowest_octave, lowest)
        self.highest_octave = highest if first else max(self.highest_octave, highest)

    def include(self, other: "Coverage") -> None:
        if other.evaluations:
            self.add(0, other.lowest_octave, other.highest_octave, other.evaluations)
            self.sizes |= other.sizes

    def __str__(self) -> str:
        if not self.evaluations:
            return ""
        low, high = (round(k * log10(2)) for k in (self.lowest_octave, self.highest_octave))
        words = (
            f"magnitudes 1e{low} to 1e{high}, in {self.evaluations} evaluations by the optimiser"
        )
        sizes = sorted(self.sizes - {0})
        if len(sizes) < 2:
            return f"size {sizes[0]}, {words}" if sizes else words
        every = len(sizes) == sizes[-1] - sizes[0] + 1
        return f"{'' if every else f'{len(sizes)} '}sizes from {sizes[0]} to {sizes[-1]}, {words}"
