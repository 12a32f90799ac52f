"""A budget of work, so that a few bytes of proof cannot take all time or memory."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from exactipm.errors import InputError

_LARGEST_SHARE = 16  # one operation may take one part in so many, which bounds its memory
_BITS_PER_UNIT = 32


@dataclass
class _Account:
    limit: int
    spent: int = 0


_account: ContextVar[_Account | None] = ContextVar("work", default=None)


@contextmanager
def budget(limit: int) -> Iterator[_Account]:
    token = _account.set(account := _Account(limit))
    try:
        yield account
    finally:
        _account.reset(token)


def charge(work: int) -> None:
    """Pay before an operation. The unit is a visit to one term."""
    if account := _account.get():
        account.spent += work
        if max(account.spent, work * _LARGEST_SHARE) > account.limit:
            raise InputError(f"checking the proof passes the limit on work, {account.limit}")


def charge_for(*numbers: Any) -> None:
    """Whatever is done with a rational costs as much as its length."""
    if _account.get():  # the search calls this very often, and has no budget
        charge(sum(map(bit_length, numbers)) // _BITS_PER_UNIT)


def bit_length(value: Any) -> int:
    return int(value.numerator.bit_length() + value.denominator.bit_length())
