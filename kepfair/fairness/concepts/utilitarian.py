"""The baseline: one plan that maximises f1. It has no f2."""

from kepfair.fairness.concepts.concept import Concept

UTILITARIAN = Concept(
    name="utilitarian",
    title="Utilitarian",
    label="Most transplants",
    aim="Takes one best plan, with no regard to fairness.",
)
