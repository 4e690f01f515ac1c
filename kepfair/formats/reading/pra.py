"""PRA, which files give as 85, 85% or 0.85. The scale is decided once for a whole column."""

from collections.abc import Sequence
from typing import Literal

from kepfair.formats.reading.report import Report, quoted
from kepfair.formats.reading.values import is_missing, parse_number

Scale = Literal["fraction", "percent"]


class PraColumn:
    """Reads the cells of one column. `stated` is the scale that the format lays down, if any."""

    def __init__(
        self, name: str, cells: Sequence[str], stated: Scale | None, report: Report
    ) -> None:
        self._report = report
        bare = [number for cell in cells if (number := parse_number(cell)) and 0 < number <= 100]
        small = [number for number in bare if number < 1]
        large = [number for number in bare if number > 1]
        if stated == "fraction":
            self._fractions = len(large) <= len(small)
        else:
            self._fractions = not stated and bool(bare) and not large
        if self._fractions and not stated:
            report.warn(
                f"{name}: no PRA is above 1, so they were read as fractions ({max(bare):g} as "
                f"{100 * max(bare):g}%). If they are percentages, write them with a % sign"
            )
        elif stated == "fraction" and not self._fractions:
            report.warn(
                f"{name}: this format gives PRA from 0 to 1, but most values are above 1, so all "
                "were read as percentages"
            )
        elif not self._fractions and small and not (stated and large):
            report.warn(
                f"{name}: PRA was read as percentages, so {max(small):g} is {max(small):g}%. "
                f"If it means {100 * max(small):g}%, write {100 * max(small):g}"
            )

    def read(self, cell: str, place: str) -> float | None:
        """The cell as a percentage, or None if it is missing or wrong."""
        if is_missing(cell):
            return None
        number = parse_number(cell.removesuffix("%"))
        if number is not None and self._fractions and not cell.endswith("%"):
            number = float(f"{100 * number:.12g}")
        if number is not None and 0 <= number <= 100:
            return number + 0.0
        scale = "0 to 1, like the others" if self._fractions else "0 to 100"
        self._report.problem(
            place, f"{quoted(cell)} is not a possible PRA", f"Give {scale}, or leave it blank"
        )
        return None
