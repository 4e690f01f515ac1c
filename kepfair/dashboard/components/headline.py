"""What a policy costs and whom it helps."""

from kepfair.dashboard.components.text import say
from kepfair.lottery.solution import Solution
from kepfair.reports.headline_words import headline, second_line


def headline_view(solution: Solution) -> None:
    say(headline(solution), "lead")
    if words := second_line(solution):
        say(words)
