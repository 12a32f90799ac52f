"""The loops over stacks of wide numbers. Each does the rows from `first` to `last`, so that its
caller can look at the clock between them."""

from exactipm.fields.wide.arithmetic import Numbers, Sums
from exactipm.fields.wide.jit import Code, Memory, Value


def product(
    code: Code,
    first: Value,
    last: Value,
    count: Value,
    height: Value,
    depth: Value,
    width: Value,
    out: Numbers,
    a: Numbers,
    b: Numbers,
) -> None:
    zero, sums = out.variable(out.arithmetic.zero), Sums(out)
    for matrix in code.range(0, count):
        for i in code.range(matrix * height + first, matrix * height + last):
            for j in code.range(i * width, i * width + width):
                sums[j] = zero[0]
            for k in code.range(0, depth):
                factor, row = a[i * depth + k], (matrix * depth + k) * width
                with code.when(factor.is_nonzero()):
                    for j in code.range(0, width):
                        sums.add(i * width + j, factor, b[row + j])
            for j in code.range(i * width, i * width + width):
                out[j] = sums[j]


def factor(
    code: Code,
    first: Value,
    last: Value,
    count: Value,
    n: Value,
    L: Numbers,
    inverses: Numbers,
    work: Numbers,
) -> None:
    """LDL' in place, with D's inverse apart. `work` holds a row of LD."""
    total = Sums(work.variable(work.arithmetic.zero))
    for matrix in code.range(0, count):
        for i in code.range(first, last):
            top, row = matrix * n, (matrix * n + i) * n
            for j in code.range(0, i + 1):
                total[0] = L[row + j]
                for k in code.range(0, j):
                    total.add(0, work[k], L[(top + j) * n + k], -1)
                work[j] = total[0]
                with code.when(j < i):
                    L[row + j] = work[j] * inverses[top + j]
            inverses[top + i] = work.reciprocal(i)


def invert(
    code: Code, first: Value, last: Value, count: Value, n: Value, out: Numbers, L: Numbers
) -> None:
    """L has a unit diagonal, and `out` starts as the identity."""
    sums = Sums(out)
    for matrix in code.range(0, count):
        for i in code.range(first, last):
            row = (matrix * n + i) * n
            for j in code.range(row, row + i):
                sums[j] = out[j]
            for k in code.range(0, i):
                entry, earlier = L[row + k], (matrix * n + k) * n
                for j in code.range(0, k + 1):
                    sums.add(row + j, entry, out[earlier + j], -1)
            for j in code.range(row, row + i):
                out[j] = sums[j]


def substitute(code: Code, n: Value, L: Numbers, inverses: Numbers, x: Numbers) -> None:
    total = Sums(x.variable(x.arithmetic.zero))
    for i in code.range(0, n):
        total[0] = x[i]
        for k in code.range(0, i):
            total.add(0, L[i * n + k], x[k], -1)
        x[i] = total[0]
    for done in code.range(0, n):
        i = n - 1 - done
        total[0] = x[i] * inverses[i]
        for k in code.range(i + 1, n):
            total.add(0, L[k * n + i], x[k], -1)
        x[i] = total[0]


def schur(
    code: Code,
    first: Value,
    last: Value,
    n: Value,
    m: Value,
    variables: Memory,
    corners: Memory,
    block_ends: Memory,
    row_starts: Memory,
    rows: Memory,
    entry_starts: Memory,
    entry_rows: Memory,
    entry_columns: Memory,
    stamps: Memory,
    values: Numbers,
    M: Numbers,
    Y: Numbers,
    Z: Numbers,
    FZ: Numbers,
    image: Numbers,
) -> None:
    """The tables list each block's matrices F, each matrix's rows, and each row's entries. An entry
    of the `image` YFZ is computed when a later matrix first needs it, and then stamped."""
    zero, sums = M.variable(M.arithmetic.zero), Sums(FZ)
    total, trace = Sums(M.variable(zero[0])), Sums(M.variable(zero[0]))
    for own in code.range(first, last):
        top, height, corner = row_starts[own], row_starts[own + 1] - row_starts[own], corners[own]
        for r in code.range(0, height):
            for j in code.range(r * n, r * n + n):
                sums[j] = zero[0]
            for e in code.range(entry_starts[top + r], entry_starts[top + r + 1]):
                value, row = values[e], corner + entry_columns[e] * n
                for j in code.range(0, n):
                    sums.add(r * n + j, value, Z[row + j])
            for j in code.range(r * n, r * n + n):
                FZ[j] = sums[j]
        for other in code.range(own, block_ends[own]):
            smaller = variables[own].least(variables[other])
            place = (variables[own] + variables[other] - smaller) * m + smaller
            trace[0] = M[place]
            ends = entry_starts[row_starts[other]], entry_starts[row_starts[other + 1]]
            for e in code.range(*ends):
                p, q = entry_rows[e], entry_columns[e]
                with code.when(stamps[p * n + q].differs(own)):
                    total[0] = zero[0]
                    for r in code.range(0, height):
                        total.add(0, Y[corner + p * n + rows[top + r]], FZ[r * n + q])
                    image[p * n + q], stamps[p * n + q] = total[0], own
                trace.add(0, values[e], image[p * n + q])
            M[place] = trace[0]


ALL = product, factor, invert, substitute, schur
