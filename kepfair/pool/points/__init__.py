"""A points table, which makes each transplant's score from its patient's and donor's columns."""

from kepfair.pool.points.presets import CANADA_2014
from kepfair.pool.points.rule import Column, Condition, PointsRule, PointsTable
from kepfair.pool.points.scoring import PointsLine, points_lines, with_points
from kepfair.pool.points.warnings import points_warnings

__all__ = [
    "CANADA_2014",
    "Column",
    "Condition",
    "PointsLine",
    "PointsRule",
    "PointsTable",
    "points_lines",
    "points_warnings",
    "with_points",
]
