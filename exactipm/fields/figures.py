"""Figures for reports: decimals of any magnitude, computed without the caller's context."""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

from exactipm.rationals import Rational, decimal_text

FIGURES = Context(prec=17, Emax=MAX_EMAX, Emin=MIN_EMIN)


def figure(value: Rational) -> Decimal:
    top, bottom = value.numerator, value.denominator
    if max(top.bit_length(), bottom.bit_length()) > 1000:  # Decimal(int) is quadratic
        return Decimal(decimal_text(value, FIGURES.prec))
    return FIGURES.divide(Decimal(int(top)), Decimal(int(bottom)))
