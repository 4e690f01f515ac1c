"""Compatible pairs in plain words: what each gets from a lottery, or from one plan."""

from kepfair.lottery.solution import Solution
from kepfair.pool.model import Transplant
from kepfair.pool.plan import Plan
from kepfair.repairs.news import News
from kepfair.reports.number_words import percent

COMPATIBLE_HEADING = "Compatible pairs, who have a transplant whatever is drawn"


def compatible_pair_words(solution: Solution, patient: str) -> str:
    """What the lottery gives the patient of one compatible pair."""
    own, chance = _kidney(solution.compatible_pairs[patient]), solution.exchange_chances[patient]
    offers = [t for plan in solution.plans for t in plan.transplants if t.patient == patient]
    if not offers:
        return f"They receive the kidney of their own {own}."
    scores = sorted({t.score for t in offers if t.score is not None})
    span = " to ".join(dict.fromkeys(f"{score:g}" for score in scores[:1] + scores[-1:]))
    # Points are on another scale than the score of their own donor's kidney.
    worth = f" (score {span})" if scores and not solution.policy.points else ""
    return (
        f"Their chance of a kidney from an exchange{worth} is {percent(chance)}. Otherwise they "
        f"receive the kidney of their own {own}."
    )


def compatible_pair_outcomes(solution: Solution, plan: Plan, news: News) -> dict[str, str]:
    """By patient, what each compatible pair gets under a drawn or repaired plan.

    After `news` of a withdrawal, the lottery no longer tells what that pair can have.
    """
    received = {t.patient: t for t in plan.transplants}

    def outcome(own: Transplant) -> str:
        if own.patient in received:
            return f"Receives from donor {received[own.patient].donor}, in an exchange."
        if own.patient in news.withdrawn:
            return "Withdrew."
        if own.donor in news.withdrawn_donors:
            return f"Is in no exchange, and their own donor {own.donor} withdrew."
        return f"Receives from their own {_kidney(own)}."

    return {name: outcome(own) for name, own in solution.compatible_pairs.items()}


def _kidney(own: Transplant) -> str:
    return f"donor {own.donor}" + ("" if own.score is None else f" (score {own.score:g})")
