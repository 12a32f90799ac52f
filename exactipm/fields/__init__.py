"""The number systems that the methods run in."""

from exactipm.fields.base import DOWN, UP, Field
from exactipm.fields.interval import Intervals, decide_sign
from exactipm.fields.names import field_named
from exactipm.fields.rational import Rationals, SizeLimitError

__all__ = [
    "DOWN",
    "UP",
    "Field",
    "Intervals",
    "Rationals",
    "SizeLimitError",
    "decide_sign",
    "field_named",
]
