"""The fields that a search climbs: float64, double-double, and then twice the length each time."""

from exactipm.fields.base import Field
from exactipm.fields.compiling import compiled_or
from exactipm.fields.floating import MPFR, UNBOUNDED_BITS, Float64

_FLOAT64_LARGEST = 250  # bits; squares of larger numbers, over a small mu, would overflow


def first_bits(largest: float) -> int:
    """For data whose largest number has this binary logarithm. Tiny numbers only underflow."""
    return Float64.bits if largest <= _FLOAT64_LARGEST else UNBOUNDED_BITS


def next_bits(field: Field) -> int:
    return 2 * (field.bits - 1)


def search_field(bits: int) -> Field:
    if bits == Float64.bits:
        return Float64()

    def compiled() -> Field:
        from exactipm.fields.wide.field import wide_field  # loads the compiler

        return wide_field(bits)

    return compiled_or(compiled, lambda: MPFR(max(bits, UNBOUNDED_BITS)))
