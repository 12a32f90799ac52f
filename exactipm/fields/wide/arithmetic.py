"""What a kernel may do with wide numbers, whichever their kind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from inspect import signature
from math import ceil, log2
from typing import Any, Self

from llvmlite import ir

from exactipm.fields.base import Array
from exactipm.fields.compiling import COMPILING
from exactipm.fields.wide.jit import INDEX, Code, Library, Memory, Value
from exactipm.rationals import Rational


class Number(ABC):
    """A wide number in the code that is being written."""

    @abstractmethod
    def __add__(self, other: Self) -> Self: ...

    @abstractmethod
    def __sub__(self, other: Self) -> Self: ...

    @abstractmethod
    def __mul__(self, other: Self) -> Self: ...

    @abstractmethod
    def negated_if(self, condition: Value) -> Self: ...

    @abstractmethod
    def is_negative(self) -> Value: ...

    @abstractmethod
    def is_nonzero(self) -> Value: ...

    @abstractmethod
    def rough_reciprocal(self) -> Self:
        """Right to about 45 bits."""

    def __abs__(self) -> Self:
        return self.negated_if(self.is_negative())


class Arithmetic(ABC):
    """A kind of wide number: its form in kernels, and in NumPy as one row of words each."""

    bits: int
    kind: Any  # LLVM's type of one number
    zero: Array
    one: Array
    is_vectorised_by_loop: bool  # whether the optimiser can work on several numbers at once

    @abstractmethod
    def load(self, place: Memory) -> Number: ...

    @abstractmethod
    def store(self, place: Memory, value: Any) -> None: ...

    def open_sum(self, place: Memory, value: Number) -> None:
        """A running sum has a number's size, but may have a form of its own."""
        self.store(place, value)

    def add_product(self, place: Memory, a: Any, b: Any, sign: int) -> None:
        self.store(place, self.load(place) + a * b if sign > 0 else self.load(place) - a * b)

    def close_sum(self, place: Memory) -> Number:
        return self.load(place)

    @abstractmethod
    def encode(self, values: Sequence[Rational]) -> Array: ...

    @abstractmethod
    def decode(self, words: Array) -> list[Rational]: ...

    @abstractmethod
    def leading(self, words: Array) -> Array:
        """The words that have the numbers' signs."""

    @abstractmethod
    def times_signs(self, words: Array, signs: Array) -> Array:
        """Each number times its -1, 0 or 1."""

    @abstractmethod
    def split(self, words: Array) -> tuple[Array, Array]:
        """Floats and binary exponents whose products are the numbers, to about 50 bits."""

    def compile(self, *kernels: Callable[..., None], vectorise: bool = False) -> Library:
        """Each kernel takes a `Code`, and then `Value`s, `Memory`s of indices and `Numbers`."""
        module, entries = ir.Module(), {}
        kinds = {Value: int, Memory: INDEX, Numbers: self.kind}
        for kernel in kernels:
            classes = [each.annotation for each in signature(kernel).parameters.values()][1:]
            code = Code(module, f"kernel_{kernel.__name__}", [kinds[each] for each in classes])
            arguments = [
                Numbers(self, argument) if each is Numbers else argument
                for each, argument in zip(classes, code.arguments)
            ]
            kernel(code, *arguments)
            code.finish()
            entries[kernel.__name__] = code
        with COMPILING:
            return Library(module, entries, vectorise=vectorise and self.is_vectorised_by_loop)


class Numbers:
    """An array of wide numbers in the code that is being written."""

    def __init__(self, arithmetic: Arithmetic, memory: Memory) -> None:
        self.arithmetic, self.memory = arithmetic, memory

    def __getitem__(self, index: Value | int) -> Number:
        return self.arithmetic.load(self.memory.at(index))

    def __setitem__(self, index: Value | int, value: Number) -> None:
        self.arithmetic.store(self.memory.at(index), value)

    def variable(self, value: Number | Array) -> "Numbers":
        """Room for one number of the same kind, at index 0, from a number or its words."""
        cell = Numbers(self.arithmetic, self.memory.code.scratch(self.arithmetic.kind))
        if isinstance(value, Number):
            cell[0] = value
        else:
            cell.memory[0] = value.tolist()
        return cell

    def reciprocal(self, index: Value) -> Number:
        """By Newton's iteration, which doubles the right bits."""
        value, one = self[index], self.variable(self.arithmetic.one)
        root = self.variable(value.rough_reciprocal())
        for _ in self.memory.code.range(0, ceil(log2(self.arithmetic.bits / 45))):
            root[0] += root[0] * (one[0] - value * root[0])
        return root[0]


class Sums:
    """An array of wide numbers whose places hold running sums."""

    def __init__(self, numbers: Numbers) -> None:
        self._arithmetic, self._memory = numbers.arithmetic, numbers.memory

    def __getitem__(self, index: Value | int) -> Number:
        return self._arithmetic.close_sum(self._memory.at(index))

    def __setitem__(self, index: Value | int, value: Number) -> None:
        self._arithmetic.open_sum(self._memory.at(index), value)

    def add(self, index: Value | int, a: Number, b: Number, sign: int = 1) -> None:
        """The product of a and b, with this sign."""
        self._arithmetic.add_product(self._memory.at(index), a, b, sign)
