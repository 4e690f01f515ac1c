"""Aristotle, or group fairness: maximise the expected priority served.

max priority . z
"""

import math

from kepfair.fairness.concepts.concept import Concept

ARISTOTLE = Concept(
    name="aristotle",
    title="Aristotle",
    label="Help a priority group",
    aim="Raises the chances of the patients who have priority.",
    score_words="priority patients' chances, summed",
    formula=r"f_2 = \sum_v \text{priority}_v \, z_v",
    score=lambda chances, priority: math.fsum(
        weight * chance for weight, chance in zip(priority, chances, strict=True)
    ),
    program=lambda base, priority: base.weighing(priority),
    unit=lambda priority: float(priority.max()) or 1.0,
    uses_priority=True,
)
