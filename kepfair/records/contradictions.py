"""Where a lottery file contradicts its own claim to be optimal. No solver is needed to see it."""

import math
from collections.abc import Iterator

from kepfair.fairness.concepts import CONCEPTS
from kepfair.lottery.solution import Point, Solution
from kepfair.pool.listing import first_few
from kepfair.records.objective import Objective, exceeds

# The largest gaps at which any release has called a lottery optimal. They can never be lowered.
OPTIMAL_GAP, OPTIMAL_SMOOTH_GAP = 1e-6, 1e-4


def contradictions(solution: Solution) -> Iterator[str]:
    """Yield a sentence for each figure of the lottery that rules out its stated status."""
    if solution.status != "optimal":
        if solution.confirmed:
            yield "The lottery calls itself confirmed, but not optimal."
        return
    for clause in (*_wide_gap(solution), *_beaten(solution)):
        yield f"The lottery calls itself optimal, but {clause}."


def widest_gap(solution: Solution) -> float:
    """The largest gap that an optimal lottery of this concept can have."""
    return OPTIMAL_SMOOTH_GAP if CONCEPTS[solution.policy.concept].is_smooth else OPTIMAL_GAP


def point_of(solution: Solution) -> Point:
    return solution.utility, solution.fairness or 0.0


def point_words(point: Point) -> str:
    return f"transplants or score {point[0]:.7g} and fairness {point[1]:.7g}"


def _wide_gap(solution: Solution) -> Iterator[str]:
    if solution.gap is None:
        yield "does not say how far from the best it may be (its gap)"
    elif solution.gap > (widest := widest_gap(solution)):
        yield (
            f"says that it may fall short of the best by a share of {solution.gap:g} (its gap), "
            f"where at most {widest:g} counts as proven"
        )


def _beaten(solution: Solution) -> Iterator[str]:
    if not solution.matchable:
        return
    yield from _without_chance(solution)
    yield from _against_baseline(solution)
    if CONCEPTS[solution.policy.concept].has_schemes:
        yield from _against_front(solution)


def _without_chance(solution: Solution) -> Iterator[str]:
    """A lottery over one plan for each patient gives all a chance, if no rule binds its average."""
    policy, concept = solution.policy, CONCEPTS[solution.policy.concept]
    raises_lowest = (
        concept.rests_on_lowest and policy.scheme == "single" and not policy.binds_average
    )
    # With claims far apart, the best lowest chance can be within the gap of none.
    if concept.needs_chance_for_all or (raises_lowest and not solution.claims):
        left_out = [name for name, chance in solution.planned_chances.items() if not chance]
        if left_out:
            yield (
                f"{concept.title} gives every matchable patient a chance, and these have none: "
                f"{first_few(left_out)}"
            )


def _against_baseline(solution: Solution) -> Iterator[str]:
    best, gap = solution.utility_under(solution.baseline), widest_gap(solution)
    gives = f"it gives {solution.utility:.7g} in transplants or score, which is"
    if exceeds(solution.utility, best, gap):
        yield f"{gives} more than the {best:.7g} of the plan that it says has the most"
    if solution.policy.binds_average:
        return  # The baseline need not keep such a rule.
    if CONCEPTS[solution.policy.concept].is_baseline and exceeds(best, solution.utility, gap):
        yield f"{gives} less than the {best:.7g} of the plan that it says has the most"


def _against_front(solution: Solution) -> Iterator[str]:
    ideal, reference, point = solution.ideal, solution.reference, point_of(solution)
    if ideal is None or reference is None or not all(map(math.isfinite, (*ideal, *reference))):
        yield "lacks the best of both (ideal) or the starting point for gains (reference)"
        return
    if math.isinf(point[1]):
        return  # Somebody has no chance, which has been said.
    gap, objective = widest_gap(solution), Objective(solution.policy, ideal, reference)
    if any(exceeds(value, best, gap) for value, best in zip(point, ideal, strict=True)):
        yield f"its {point_words(point)} exceed what it says is possible: {point_words(ideal)}"
    elif solution.policy.scheme == "single" and exceeds(ideal[1], point[1], gap):
        yield f"its fairness of {point[1]:.7g} is below the {ideal[1]:.7g} that it says is possible"
    elif better := [rival for rival in solution.front if objective.beats(rival, point, gap)]:
        yield (
            f"it lists a better lottery itself, with {point_words(better[0])} against its "
            f"{point_words(point)}"
        )
