"""Leximin: Rawls' program again and again, over the patients whose chance can still rise."""

from kepfair.fairness.concepts.concept import Concept
from kepfair.fairness.concepts.rawls import lowest_chance

LEXIMIN = Concept(
    name="leximin",
    title="Leximin",
    label="Worst off, in turn",
    aim="Raises the lowest chance, then the next lowest, and so on.",
    score_words="the lowest chance",
    formula=r"f_2 = (z_{(1)} \le z_{(2)} \le \dots), \text{ compared in that order}",
    claims_formula=r"f_2 = ((z/w)_{(1)} \le (z/w)_{(2)} \le \dots), \text{ compared in that order}",
    score=lowest_chance,
    rests_on_lowest=True,
    is_lexicographic=True,
)
