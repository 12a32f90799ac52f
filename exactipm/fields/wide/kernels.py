"""The loops over arrays of wide numbers. A stride of 0 repeats one number."""

from exactipm.fields.wide.arithmetic import Numbers, Sums
from exactipm.fields.wide.jit import Code, Memory, Value


def add(code: Code, n: Value, out: Numbers, a: Numbers, b: Numbers, stride: Value) -> None:
    for i in code.range(0, n):
        out[i] = a[i] + b[i * stride]


def subtract(code: Code, n: Value, out: Numbers, a: Numbers, b: Numbers, stride: Value) -> None:
    for i in code.range(0, n):
        out[i] = a[i] - b[i * stride]


def multiply(code: Code, n: Value, out: Numbers, a: Numbers, b: Numbers, stride: Value) -> None:
    for i in code.range(0, n):
        out[i] = a[i] * b[i * stride]


def invert(code: Code, n: Value, out: Numbers, a: Numbers) -> None:
    for i in code.range(0, n):
        out[i] = a.reciprocal(i)


def total(code: Code, n: Value, out: Numbers, a: Numbers) -> None:
    for i in code.range(0, n):
        out[0] += a[i]


def largest(code: Code, n: Value, out: Numbers, a: Numbers) -> None:
    for i in code.range(0, n):
        with code.when((out[0] - a[i]).is_negative()):
            out[0] = a[i]


def sparse_product(
    code: Code, n: Value, out: Numbers, starts: Memory, columns: Memory, A: Numbers, x: Numbers
) -> None:
    zero = out.variable(out.arithmetic.zero)
    row = Sums(out.variable(zero[0]))
    for i in code.range(0, n):
        row[0] = zero[0]
        for p in code.range(starts[i], starts[i + 1]):
            row.add(0, A[p], x[columns[p]])
        out[i] = row[0]


ALL = add, subtract, multiply, invert, total, largest, sparse_product
