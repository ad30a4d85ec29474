"""The inverse Laplace transform of a ratio of polynomials, by residues.

Poles of first- and second-degree factors are exact. Those of higher factors have no useful
formula: they are found numerically if the rates are numbers, and refused otherwise.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import mpmath
import sympy as sp

from relkit.base.limits import LimitError
from relkit.base.symbols import s, t
from relkit.solvers.exact.factoring import factor_list, factored

WORKING_DIGITS = 120
SHOWN_DIGITS = 15
# Square roots of larger numbers read worse than decimals, and cancel when evaluated in floats.
LARGEST_EXACT_COEFFICIENT = 1000


def invert(transform: Any, real: bool) -> sp.Expr:
    """The function of t whose transform is this element of a field of rational functions.

    `real` says that the poles are known to be real.
    """
    content, factors = factor_list(transform.denom)
    numerator = _coefficients(transform.numer, transform.field)
    denominator = [(_coefficients(part, transform.field), power) for part, power in factors]
    denominator.append(([transform.field(content)], 1))
    numeric = transform.field.symbols == (s,)
    terms = []
    for index, (factor, _) in enumerate(denominator):
        degree = len(factor) - 1
        if degree == 1:
            pole = -factor[1] / factor[0]
            weights = _residue(numerator, denominator, index, pole, lambda value: value)
            terms.append(_term([factored(weight) for weight in weights], factored(pole)))
        elif degree == 2 and not (numeric and _has_large_coefficients(factor)):
            terms.append(_quadratic_terms(numerator, denominator, index, real))
        elif degree > 1 and numeric:
            terms.append(_numeric_terms(numerator, denominator, index))
        elif degree > 1:
            raise LimitError(
                f"the closed form needs the roots of a polynomial of degree {degree}, and with "
                "symbols the limit is 2; give the rates numbers with subs(), or use laplace()"
            )
    return sp.Add(*terms)


def _coefficients(polynomial: Any, field: Any) -> list[Any]:
    """The coefficients of the powers of s, highest first."""
    index = field.symbols.index(s)
    degree = max(polynomial.degree(index), 0)
    return [field(polynomial.coeff_wrt(index, power)) for power in range(degree, -1, -1)]


def _has_large_coefficients(factor: list[Any]) -> bool:
    return any(abs(value.as_expr()) > LARGEST_EXACT_COEFFICIENT for value in factor)


def _residue(
    numerator: list[Any], denominator: list[Any], index: int, pole: Any, convert: Callable
) -> list[Any]:
    """Weights w with residue = exp(pole t) * sum of w[k] t**k / k!, at a root of one factor.

    `convert` brings a coefficient into the arithmetic of `pole`.
    """
    order = denominator[index][1]
    series = _taylor([convert(value) for value in numerator], pole, order)
    for position, (factor, power) in enumerate(denominator):
        expansion = _taylor([convert(value) for value in factor], pole, order + 1)
        divisor = expansion[1:] if position == index else expansion
        for _ in range(power):
            for k in range(order):
                for j in range(k):
                    series[k] = series[k] - series[j] * divisor[k - j]
                series[k] = series[k] / divisor[0]
    return series[::-1]


def _taylor(coefficients: list[Any], point: Any, count: int) -> list[Any]:
    """The first Taylor coefficients of a polynomial about a point, by Horner's rule."""
    series = [point - point] * count
    for coefficient in coefficients:
        lower = [coefficient, *series]
        series = [value * point + lower[k] for k, value in enumerate(series)]
    return series


def _term(weights: list[sp.Expr], pole: sp.Expr) -> sp.Expr:
    growth = sp.exp(-(-pole * t))  # so that it reads exp(-t*(a + b))
    return sp.Add(*(w * t**k / math.factorial(k) * growth for k, w in enumerate(weights)))


def _oscillation(cosine: list[Any], sine: list[Any], decay: sp.Expr, speed: sp.Expr) -> sp.Expr:
    """The two terms of a pair of complex poles, in real form."""
    waves = [
        a * sp.cos(speed * t) + b * sp.sin(speed * t) for a, b in zip(cosine, sine, strict=True)
    ]
    return _term(waves, decay)


@dataclass(frozen=True)
class _Surd:
    """The number a + b * sqrt(square)."""

    a: Any
    b: Any
    square: Any

    def __add__(self, other: "_Surd") -> "_Surd":
        return _Surd(self.a + other.a, self.b + other.b, self.square)

    def __sub__(self, other: "_Surd") -> "_Surd":
        return _Surd(self.a - other.a, self.b - other.b, self.square)

    def __mul__(self, other: "_Surd") -> "_Surd":
        a = self.a * other.a + self.b * other.b * self.square
        return _Surd(a, self.a * other.b + self.b * other.a, self.square)

    def __truediv__(self, other: "_Surd") -> "_Surd":
        norm = other.a**2 - other.b**2 * self.square
        return self * _Surd(other.a / norm, -other.b / norm, self.square)


def _quadratic_terms(
    numerator: list[Any], denominator: list[Any], index: int, real: bool
) -> sp.Expr:
    a, b, c = denominator[index][0]
    square = b**2 - 4 * a * c
    pole = _Surd(-b / (2 * a), 1 / (2 * a), square)
    weights = _residue(numerator, denominator, index, pole, lambda x: _Surd(x, x * 0, square))
    plain, rooted = [factored(w.a) for w in weights], [factored(w.b) for w in weights]
    centre, spread, discriminant = factored(pole.a), factored(pole.b), factored(square)

    def waves(root: sp.Expr) -> sp.Expr:
        sine = [-2 * weight * root for weight in rooted]
        return _oscillation([2 * weight for weight in plain], sine, centre, spread * root)

    def decays(size: sp.Expr) -> sp.Expr:
        total = sp.S.Zero
        for root in (size, -size):
            at_pole = [x + y * root for x, y in zip(plain, rooted, strict=True)]
            total += _term(at_pole, centre + spread * root)
        return total

    if discriminant.is_negative:
        return waves(sp.sqrt(-discriminant))
    if real or discriminant.is_nonnegative:
        return decays(sp.sqrt(discriminant))
    # The rates decide. numpy works out both cases, so neither may take a negative number's root.
    size = sp.sqrt(sp.Abs(discriminant, evaluate=False))
    cases = [(decays(size), discriminant >= 0), (waves(size), True)]
    if len(weights) == 1:
        # Where the two poles meet, both cases divide 0 by 0. This is their limit.
        limit = [2 * plain[0], 2 * factored(weights[0].b * square * pole.b)]
        cases.insert(0, (_term(limit, centre), sp.Eq(discriminant, 0)))
    return sp.Piecewise(*cases)


def _numeric_terms(numerator: list[Any], denominator: list[Any], index: int) -> sp.Expr:
    def convert(value: Any) -> Any:
        return mpmath.mpf(int(value.numer.LC)) / int(value.denom.LC)

    terms = []
    with mpmath.workdps(WORKING_DIGITS):
        factor = [convert(value) for value in denominator[index][0]]
        for pole in mpmath.polyroots(factor, maxsteps=5000, extraprec=4 * WORKING_DIGITS):
            if pole.imag < 0:
                continue
            weights = _residue(numerator, denominator, index, pole, convert)
            # Close poles have large weights that cancel, so they need more digits.
            largest = max(abs(w) / abs(pole.real) ** k for k, w in enumerate(weights))
            digits = SHOWN_DIGITS + int(mpmath.log10(max(largest, 1)))
            decay, speed = sp.Float(pole.real, digits), sp.Float(pole.imag, digits)
            if pole.imag == 0:
                terms.append(_term([sp.Float(w.real, digits) for w in weights], decay))
            else:
                cosine = [sp.Float(2 * w.real, digits) for w in weights]
                sine = [sp.Float(-2 * w.imag, digits) for w in weights]
                terms.append(_oscillation(cosine, sine, decay, speed))
    return sp.Add(*terms)
