"""What a policy costs and whom it helps."""

from kepfair.dashboard.components.text import say
from kepfair.lottery.solution import Solution
from kepfair.reports.headline_words import headline, left_out_by_comparator, second_line

__all__ = ["headline", "headline_view", "left_out_by_comparator"]


def headline_view(solution: Solution) -> None:
    say(headline(solution), "lead")
    if words := second_line(solution):
        say(words)
