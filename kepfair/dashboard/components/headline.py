"""What a policy costs and whom it helps."""

from statistics import fmean

from kepfair.charts.yardstick import contrast
from kepfair.formats.number_words import number, percent
from kepfair.formats.policy_words import counted, yardstick_name
from kepfair.lottery.comparison import SAME, chance_changes, dropped_out
from kepfair.lottery.solution import Solution


def headline(solution: Solution) -> str:
    """Against the current rule's plan, or else the baseline."""
    if not solution.matchable:
        first = "No exchange is possible in this pool under these settings, so nobody has a chance"
    else:
        first = f"{_cost(solution)}, and {_help(solution)}"
        if dropped := dropped_out(solution):
            first += f"; its rules leave {counted(len(dropped), 'patient')} with no chance"
            if solution.current is not None and solution.current.patients.isdisjoint(dropped):
                first += ", as the current rule does"
    return f"{first}.{_gains_and_losses(solution)}"


def left_out_by_yardstick(solution: Solution) -> list[str]:
    return [name for name in solution.matchable if name not in solution.yardstick.patients]


def _help(solution: Solution) -> str:
    left_out, yardstick = left_out_by_yardstick(solution), yardstick_name(solution.policy)
    helped = [name for name in left_out if solution.chances[name] > SAME]
    if not left_out:
        return f"{yardstick} already matches every matchable patient"
    many = "one matchable patient" if len(left_out) == 1 else f"{len(left_out)} matchable patients"
    those = f"the {many} whom {yardstick} leaves out"
    if not helped:
        return f"gives no chance to {those}"
    who = those if helped == left_out else f"{len(helped)} of {those}"
    chance = percent(fmean(solution.chances[name] for name in helped))
    mean = "an average" if len(helped) > 1 else "a"
    with_priority = sum(name in (solution.priority or {}) for name in helped)
    among = f" ({with_priority} with priority)" if with_priority else ""
    return f"gives {mean} chance of {chance} to {who}{among}"


def _cost(solution: Solution) -> str:
    policy, plan = solution.policy, solution.yardstick
    whose, theirs = f"{yardstick_name(policy)}'s", solution.transplants_under(plan)
    many = number(theirs, 2) if policy.can_fail else str(len(plan.transplants))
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
        ours = f"{number(solution.transplants, 2)} transplants{' to go ahead' * policy.can_fail}"
        return f"This policy {score}, expects {ours} against its {many}"
    if is_same:
        return f"This policy keeps {whose} {many} {noun}"
    change = f"adds {number(gain, 2)} to" if gain > 0 else f"gives up {number(-gain, 2)} of"
    return f"This policy {change} {whose} {many} {noun} on average" + f" ({share})" * bool(share)


def _gains_and_losses(solution: Solution) -> str:
    if solution.current is None:
        return ""
    both = contrast(solution)
    moves = chance_changes(both.yardstick, both.lottery)
    if not moves:
        return " Nobody's chance changes."
    losers = [name for name, move in moves.items() if move < 0]
    shut_out = sum(both.lottery[name] <= SAME for name in losers)
    return (
        f" Chances rise for {counted(len(moves) - len(losers), 'patient')} and fall for "
        f"{len(losers)}{f', of whom {shut_out} would have none' * bool(shut_out)}."
    )
