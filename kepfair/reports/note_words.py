"""A lottery's notes, and its reasons why patients cannot be matched, in everyday words.

Their own text is part of the lottery file, and so of its fingerprint. It stays as it was
released, and whatever shows it to people takes its words from here.
"""

from kepfair.fairness.policy import RECOMMENDED_MAX_LOSS, Policy, recommended
from kepfair.lottery.comparison import dropped_out
from kepfair.lottery.solution import (
    BEST_UNPROVEN,
    MATCHABLE_UNSETTLED,
    RULES_UNPROVEN,
    Note,
    Solution,
)
from kepfair.pool.listing import counted, first_few
from kepfair.pool.reach import NO_DONOR, NO_EXCHANGE, NO_PLAN

_BY_CODE = {
    MATCHABLE_UNSETTLED: "The search stopped before the chances had been made fair. It may have "
    "missed a plan for a patient who has no chance here. Give it more time.",
    BEST_UNPROVEN: "A plan may exist that does better on the last criterion than any that was "
    "found. Even then, every plan here is proven to be within the tolerance.",
    RULES_UNPROVEN: "The criteria and the loss limit are measured from the best plans found so "
    "far. If better plans exist, your rules might not allow the plans here.",
    "confirmed": "A second solver checked this result and agrees: no better lottery exists under "
    "this policy.",
    "nobody_matchable": "Nobody can be matched, so the only plan has no transplants.",
    "one_matchable": "Only one patient can be matched, so there is no choice to make.",
    "no_trade_off": "Fairness costs nothing here. The fairest lottery is as good for transplants "
    "as any other, so it does not matter how the two are weighed.",
    "below_reference": "No lottery is fairer than the starting point for gains, so there is "
    "nothing to weigh, and the fairest lottery is taken.",
    "straight_front": "Each step towards fairness costs the same here. At equal weights, Weighted "
    "sum (SWP) rates all the best trade-offs alike, and takes the one with the most transplants.",
    "not_maximal": "Some plans leave out a transplant that would harm nobody. The safeguard “No "
    "harmless exchange left out” prevents that.",
    "uneven_ties": "Other lotteries are just as good and share the chances more evenly, so who is "
    "favoured here is arbitrary. The safeguard “Same chance for patients in the same position” "
    "prevents that.",
    "unused_points": "The points only choose between a patient's own donors here. To let them "
    "choose the plan, count transplants by score, or add the score as a criterion.",
    "unused_claims": "The extra weight for patients has no effect under this meaning of fairness.",
    "no_priority": "No patient who can be matched has priority, so every lottery is equally fair, "
    "and only the transplants count.",
    "partial_front": "The search stopped before all the best possible trade-offs were found.",
}
# For the notes that hold figures or names of their own.
_PHRASES = {
    "proven optimal": "proven best",
    "The solve was": "The search was",
    "The solve stopped": "The search stopped",
    "The baseline, the ideal and the reference may": "The figures that it is compared with may",
    "A draw can come up with": "The drawn plan could have only",
    "A limit on the loss": f"A loss limit of {RECOMMENDED_MAX_LOSS}",
    "The criteria leave no room for a lottery: every plan that they allow has the same patients.": (
        "With these criteria the same patients are always matched, so a lottery changes nothing."
    ),
    "No level of chance is proven yet, not even the lowest.": (
        "No patient's chance is final yet, not even the lowest."
    ),
    "With probability ": "There is a risk of ",
    "% nobody": "% that nobody",
    ", who got none.": ", so they have no priority.",
    "lower the chain cap": "allow only shorter chains",
    "so HiGHS stood in": "so another solver, HiGHS, did its work",
    "so open solvers stood in": "so open-source solvers did its work",
    "lacks the feature PTON, so it solves only linear masters": "covers only linear problems",
    "Open solvers stand in for logarithms, squares and cones": "Open-source solvers did the rest",
}


def note_words(note: Note, solution: Solution) -> str:
    if note.code == "dropped_out" and dropped_out(solution):
        return " ".join(left_out_words(solution))
    words = _BY_CODE.get(note.code, note.text)
    if note.code == "no_trade_off" and dropped_out(solution):
        words = words.replace("here", "among the patients whom your settings allow", 1)
    for stored, everyday in _PHRASES.items():
        words = words.replace(stored, everyday)
    return words


def left_out_words(solution: Solution) -> tuple[str, str]:
    """Which setting takes away whose chance, and then why and what may help."""
    names, policy = dropped_out(solution), solution.policy
    who = f"Patient {names[0]} has" if len(names) == 1 else f"Patients {first_few(names)} have"
    what = f"{who} no chance because of {' or '.join(excluding_settings(policy)) or 'the rules'}"
    if not is_only_loss_limit(policy):
        return f"{what}.", "No plan that includes them is allowed. Easing that may let them in."
    is_recommended = policy == recommended(policy) and policy.max_loss == RECOMMENDED_MAX_LOSS
    limit = counted(policy.max_loss or 0, "transplant")
    cost = f"more than {limit}" if policy.max_loss else "at least one transplant"
    return (
        f"{what}{' in the recommended setting' * is_recommended}.",
        f"Every plan that includes them gives up {cost}. A higher limit may let them in.",
    )


def reason_words(reason: str, policy: Policy) -> str:
    """A sentence for a stored reason why a patient cannot be matched."""
    settings = " or ".join(excluding_settings(policy)) or "the rules"
    sentences = {
        NO_DONOR: "No donor is compatible with them.",
        NO_EXCHANGE: "No cycle or chain of the allowed length includes them.",
        NO_PLAN: f"Every plan that includes them is forbidden by {settings}.",
    }
    return sentences.get(reason, reason)


def excluding_settings(policy: Policy) -> list[str]:
    """The settings in use that can keep somebody who is in an exchange out of every plan."""
    settings = {
        "the loss limit": policy.max_loss is not None,
        "the criteria": policy.criteria,
        "the list of patients who must be matched": policy.must_match,
        "the rules between centres or countries": policy.has_member_quotas or policy.barred,
    }
    return [name for name, in_use in settings.items() if in_use]


def is_only_loss_limit(policy: Policy) -> bool:
    return policy.max_loss is not None and len(excluding_settings(policy)) == 1
