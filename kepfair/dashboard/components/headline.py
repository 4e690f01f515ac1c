"""What a policy costs and whom it helps."""

from statistics import fmean

from kepfair.charts.comparator import contrast
from kepfair.dashboard.components.groups import favoured
from kepfair.lottery.comparison import (
    SAME,
    counted_patients,
    shift,
    with_zeros,
)
from kepfair.lottery.solution import Solution
from kepfair.pool.listing import counted
from kepfair.reports.number_words import number, percent
from kepfair.reports.policy_words import comparator_name


def headline(solution: Solution) -> str:
    """Against the current rule's plan, or else the baseline."""
    if not solution.matchable:
        first = "No exchange is possible in this pool under these settings, so nobody has a chance"
    else:
        first = f"{_cost(solution)}, and {_help(solution)}"
    return f"{first}.{_gains_and_losses(solution)}{_shut_out(solution)}"


def left_out_by_comparator(solution: Solution) -> list[str]:
    """Those whom the policy shuts out as well are among them."""
    matched = solution.comparator.patients
    return [name for name in counted_patients([solution]) if name not in matched]


def _help(solution: Solution) -> str:
    left_out, comparator = left_out_by_comparator(solution), comparator_name(solution.policy)
    if not left_out:
        return f"{comparator} already matches everybody who can be matched"
    chances = with_zeros(solution.chances, left_out)
    many = "one patient" if len(left_out) == 1 else f"{len(left_out)} patients"
    those = f"the {many} who could be matched but whom {comparator} leaves out"
    if max(chances.values()) <= SAME:
        return f"gives no chance to {those}"
    mean = "an average" if len(left_out) > 1 else "a"
    with_priority = sum(name in (favoured(solution) or {}) for name in left_out)
    among = f" ({with_priority} with priority)" if with_priority else ""
    return f"gives {mean} chance of {percent(fmean(chances.values()))} to {those}{among}"


def _cost(solution: Solution) -> str:
    policy, plan = solution.policy, solution.comparator
    whose, theirs = f"{comparator_name(policy)}'s", solution.transplants_under(plan)
    many = number(theirs, 2) if policy.can_fail else str(solution.size_of(plan))
    noun = "transplants that go ahead" if policy.can_fail else f"transplant{'s' * (theirs != 1)}"
    best = solution.utility_under(plan)
    gain = solution.utility - best
    is_same = abs(gain) <= SAME * (best or 1)
    share = percent(abs(gain) / best) if best else ""
    if policy.utility == "score":
        if is_same or gain < 0:
            score = f"gives up {'none' if is_same else share} of {whose} score"
        else:
            score = f"adds {share or number(gain, 1)} to {whose} score"
        if policy.points and policy.current and policy.current.points != policy.points:
            score += " (counted in this policy's points)"
        ours = f"{number(solution.transplants, 2)} transplants{' to go ahead' * policy.can_fail}"
        return f"This policy {score}, expects {ours} against its {many}"
    if is_same:
        return f"This policy keeps {whose} {many} {noun}"
    change = f"adds {number(gain, 2)} to" if gain > 0 else f"gives up {number(-gain, 2)} of"
    return f"This policy {change} {whose} {many} {noun} on average" + f" ({share})" * bool(share)


def _gains_and_losses(solution: Solution) -> str:
    if solution.current is None:
        return ""
    moved = shift(solution.chances_under(solution.current), solution.chances)
    if not (moved.gain or moved.lose):
        return " Nobody's chance changes."
    return (
        f" Chances rise for {counted(moved.gain, 'patient')} and fall for "
        f"{moved.lose}{f', of whom {moved.dropped} would have none' * bool(moved.dropped)}."
    )


def _shut_out(solution: Solution) -> str:
    """It counts the whole pool, with those whom no policy with these caps could help."""
    chances = contrast(solution).lottery
    shut_out = sum(chance <= SAME for chance in chances.values())
    beyond = sum(name not in chances for name in solution.unmatchable)
    if not solution.matchable or not (shut_out or beyond):
        return ""
    if shut_out and beyond:
        why = (
            f": the policy shuts out {shut_out:,}, and {beyond:,} can be in no cycle or chain "
            "within the caps"
        )
    elif beyond:
        why = ", because no cycle or chain within the caps can include them"
    else:
        why = ", because the policy shuts them out"
    count, everybody = shut_out + beyond, len(chances) + beyond
    verb = "has" if count == 1 else "have"
    return f" In all, {count:,} of the {counted(everybody, 'patient')} {verb} no chance{why}."
