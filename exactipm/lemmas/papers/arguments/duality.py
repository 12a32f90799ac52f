"""Proofs for chapter 5."""

from collections.abc import Iterator

from exactipm.lemmas import identity, proof
from exactipm.lemmas.papers.arguments.symbols import A, M, m, vectors


@proof("all n")
def weak_duality() -> Iterator[bool]:
    """The gap is a sum of products of nonnegative numbers, so it is 0 only if each of them is."""
    (x, c), (y, b) = vectors("x c"), vectors("y b", m)
    yield identity(c.T * x - b.T * y, x.T * (c - A.T * y) + y.T * (A * x - b))


@proof("all n")
def no_interior() -> Iterator[bool]:
    """u'Mu = 0, but at an interior point it would be a sum of positive products."""
    (x, c), (y, b), (xi,) = vectors("x c"), vectors("y b", m), vectors("xi", 1)
    yield identity(y.T * (A * x - b * xi) + x.T * (c * xi - A.T * y) + xi.T * (b.T * y - c.T * x))


@proof("all n")
def centred_embedding() -> Iterator[bool]:
    """The two block rows of the slack at e. Of e, only e'e = N is used."""
    (e,) = vectors("e")
    r = e - M * e
    yield identity(M * e + r, e)
    yield identity(-r.T * e + e.T * e)  # so -r'e + (N + 1) = 1
