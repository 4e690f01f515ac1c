"""A lottery's answer: one sentence on its cost and its gain, then who has a chance and who not."""

from statistics import fmean

from kepfair.fairness.concepts import BASELINE, CONCEPTS
from kepfair.fairness.policy import Policy
from kepfair.lottery.comparison import SAME, counted_patients, shift, with_zeros
from kepfair.lottery.solution import Solution
from kepfair.pool.listing import counted
from kepfair.reports.number_words import number, percent, signed


def headline(solution: Solution) -> str:
    """One sentence, against the current rule's plan or else the baseline."""
    if not solution.matchable:
        return "No exchange is possible in this pool under these settings, so nobody has a chance."
    return f"This policy {_cost(solution)}{_gain(solution)}."


def second_line(solution: Solution) -> str:
    """What must be read with the headline: whose chance changes, and who has none."""
    sentences = (_from_caps, _left_out, _gains_and_losses, _without_a_chance)
    return " ".join(filter(None, (sentence(solution) for sentence in sentences)))


def left_out_by_comparator(solution: Solution) -> list[str]:
    """Those whom the policy shuts out as well are among them."""
    matched = solution.comparator.patients
    return [name for name in counted_patients([solution]) if name not in matched]


def compared_plan(policy: Policy) -> str:
    """The one plan with which a lottery is compared, with its article."""
    if policy.current is not None:
        return "the current rule"
    best = "highest score" if policy.utility == "score" else "most transplants"
    return f"the plan with the {best}"


def comparator_title(policy: Policy) -> str:
    """The same plan, as the name of a column or of a chart's series."""
    if policy.current is not None:
        return "Current rule"
    return f"{'Highest score' if policy.utility == 'score' else BASELINE.label} (baseline)"


def _cost(solution: Solution) -> str:
    policy, plan = solution.policy, solution.comparator
    best = solution.utility_under(plan)
    gain = solution.utility - best
    is_same = abs(gain) <= SAME * (best or 1)
    if policy.utility == "score":
        score = "the current rule's score" if policy.current else "the highest score"
        share = percent(abs(gain) / best) if best else number(gain, 1)
        change = f"adds {share} to" if gain > 0 else f"gives up {share} of"
        is_rescored = policy.points and policy.current and policy.current.points != policy.points
        points = " (counted in this policy's points)" * bool(is_rescored)
        return f"{'keeps' if is_same else change} {score}{points}"
    whose = "the current rule's " * bool(policy.current)
    if policy.can_fail:
        theirs = f"{whose}{number(best, 2)} transplants that go ahead"
    else:
        theirs = whose + counted(solution.size_of(plan), "transplant")
    if is_same:
        return f"keeps {'all ' * (not whose and best > 1)}{theirs}"
    change = f"adds {number(gain, 2)} to" if gain > 0 else f"gives up {number(-gain, 2)} of"
    return f"{change} {theirs} on average"


def _gain(solution: Solution) -> str:
    moved = shift(solution.chances_under(solution.comparator), solution.chances)
    if moved.dropped:
        given = f"gives a chance to {counted(moved.rescued, 'patient')}"
        if moved.rescued:
            return f", and {given} but takes it from {moved.dropped:,}"
        return f", and takes away the chance of {counted(moved.dropped, 'patient')}"
    if moved.rescued:
        return f", and gives {counted(moved.rescued, 'more patient')} a chance"
    return ", and gives no more patients a chance" * bool(left_out_by_comparator(solution))


def _from_caps(solution: Solution) -> str:
    """Longer exchanges can bring a gain that would be taken for the lottery's."""
    if solution.difference is None or abs(solution.difference.caps) <= SAME:
        return ""
    return (
        f"Of the difference in transplants, {signed(solution.difference.caps)} comes from allowing "
        "other lengths of cycle or chain."
    )


def _left_out(solution: Solution) -> str:
    if not solution.matchable:
        return ""
    left_out, plan = left_out_by_comparator(solution), compared_plan(solution.policy).capitalize()
    if not left_out:
        return f"{plan} already matches everybody who can be matched."
    favoured = solution.priority if CONCEPTS[solution.policy.concept].uses_priority else None
    with_priority = sum(name in (favoured or {}) for name in left_out)
    among = f" ({with_priority} with priority)" * bool(with_priority)
    those = f"{plan} leaves out {counted(len(left_out), 'patient')} who could be matched{among}"
    chances = with_zeros(solution.chances, left_out).values()
    if max(chances) <= SAME:
        return f"{those}, and so does this policy."
    if min(chances) <= SAME:
        given = [chance for chance in chances if chance > SAME]
        mean = "an average" if len(given) > 1 else "a"
        return (
            f"{those}. The lottery gives {len(given):,} of them {mean} chance of "
            f"{percent(fmean(given))}."
        )
    mean = "an average" if len(left_out) > 1 else "a"
    return f"{those}. The lottery gives them {mean} chance of {percent(fmean(chances))}."


def _gains_and_losses(solution: Solution) -> str:
    if solution.current is None:
        return ""
    moved = shift(solution.chances_under(solution.current), solution.chances)
    if not (moved.gain or moved.lose):
        return "Nobody's chance changes."
    return (
        f"Chances rise for {counted(moved.gain, 'patient')} and fall for "
        f"{moved.lose}{f', of whom {moved.dropped} would have none' * bool(moved.dropped)}."
    )


def _without_a_chance(solution: Solution) -> str:
    """It counts the whole pool, with those whom no policy with these caps could help."""
    chances = with_zeros(solution.chances, counted_patients([solution]))
    left_out = sum(chance <= SAME for chance in chances.values())
    beyond = sum(name not in chances for name in solution.unmatchable)
    if not solution.matchable or not (left_out or beyond):
        return ""
    exchange = "no allowed cycle or chain includes"
    if left_out and beyond:
        why = f": this policy leaves out {left_out:,}, and {exchange} the other {beyond:,}"
    else:
        why = f", because {exchange} them" if beyond else ", because this policy leaves them out"
    count, everybody = left_out + beyond, len(chances) + beyond
    verb = "has" if count == 1 else "have"
    return f"In all, {count:,} of the {counted(everybody, 'patient')} {verb} no chance{why}."
