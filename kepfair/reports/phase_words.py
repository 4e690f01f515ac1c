"""What a running solve is doing, in everyday words. `Progress.phase` keeps its short names."""

_STEPS = {
    "a first lottery": "Finding a first lottery",
    "listing exchanges": "Listing the possible cycles and chains",
    "who is matchable": "Finding out who can be matched",
    "who is certain": "Finding out who is in every plan",
    "the rules for members": "Keeping the rules between centres or countries",
    "who must be matched": "Including the patients who must be matched",
    "meeting the floors": "Meeting each group's minimum",
    "best score": "Finding the highest score",
    "most transplants": "Finding the most transplants",
    "a chance for everybody": "Finding a plan for each patient",
    "fairest lottery": "Finding the fairest lottery",
    "reference point": "Finding the starting point for gains",
    "balancing utility and fairness": "Weighing fairness against transplants",
    "evening out ties": "Evening out the chances",
    "best score among ties": "Finding the highest score among equally good lotteries",
    "tracing the front": "Finding the best possible trade-offs",
    "where the difference comes from": "Explaining the difference from the current rule",
    "second opinion": "Checking the result with a second solver",
}


def phase_words(phase: str) -> str:
    if criterion := criterion_of(phase):
        return f"Ranking plans by “{criterion}”"
    return _STEPS.get(phase) or phase[:1].upper() + phase[1:]


def criterion_of(phase: str) -> str:
    """The label of the criterion whose best this phase seeks, if it is such."""
    return phase.removeprefix("criterion: ") if phase.startswith("criterion: ") else ""
