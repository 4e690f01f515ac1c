"""Numbers as people read them: no exponents, and no rounding that changes their meaning."""

import math
from decimal import Decimal

from kepfair.lottery.comparison import SAME


def percent(share: float | None) -> str:
    """Never 0% for what can happen, nor 100% for what may not."""
    if share is None:
        return "–"
    if 1e-9 < share < 0.0005:
        return "under 0.1%"
    if 0.9995 <= share < 1 - 1e-9:
        return "over 99.9%"
    return f"{100 * share:.1f}".removesuffix(".0") + "%"


def number(value: float | None, digits: int = 3) -> str:
    if value is None:
        return "–"
    if math.isinf(value):
        return "−∞" if value < 0 else "∞"
    is_tiny = SAME < abs(value) < 10**-digits
    shown = _significant(value, 1) if is_tiny else f"{round(value, digits) + 0.0:,.{digits}f}"
    return shown.replace("-", "−")


def signed(change: float, digits: int = 2) -> str:
    return "+" * (change > SAME) + number(change, digits)


def points(change: float) -> str:
    """A change in a chance, in percentage points."""
    return f"{signed(100 * change, 1)} percentage points"


def _significant(value: float, digits: int) -> str:
    return f"{Decimal(f'{value:.{digits}g}'):,f}"
