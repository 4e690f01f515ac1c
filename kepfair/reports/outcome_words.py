"""Outcomes over time as sentences and tables of text, for the command line, pages and reports."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from kepfair.fairness.concepts import BASELINE
from kepfair.pool.listing import counted
from kepfair.reports.design_words import asks_words, design_words
from kepfair.reports.number_words import number, percent, signed
from kepfair.reports.policy_words import policy_words
from kepfair.simulation.differences import Difference
from kepfair.simulation.measures import (
    LEFT,
    NO_CHANCE,
    OF_SOME_DESIGNS,
    SENSITISED,
    SENSITISED_A_YEAR,
    TO_ADDED,
    TRANSPLANTS,
    TRANSPLANTS_A_YEAR,
    WAIT,
    Indicator,
)
from kepfair.simulation.outcomes import Outcomes
from kepfair.simulation.standard import shuns_long_chains

CHANGE, VERDICT, ASKS = "Difference (95% interval)", "Verdict", "What it asks"
METHOD = (
    "Every policy meets the same people and the same failed crossmatches, and sees only the round "
    "in hand. Figures are means over the histories, and an interval is for the mean of the "
    "differences within each. The wait of everybody counts those who left or still wait. Among "
    "many measures, about one in twenty will seem clear by luck."
)
_MOST_NAMED = 10_000
_CAUSES = {
    "criteria": "its criteria, points and plans for failure",
    "caps": "its caps",
    "lottery": "its lottery, safeguards and rules",
    "design": "its change to the programme",
}


def histories_words(count: int) -> str:
    return "one history" if count == 1 else f"{count:,} histories"


def gain_measures(outcomes: Outcomes) -> tuple[Indicator, Indicator]:
    """All transplants, and those for the most sensitised. By date, they are counted by the year."""
    return (
        (TRANSPLANTS_A_YEAR, SENSITISED_A_YEAR) if outcomes.designs else (TRANSPLANTS, SENSITISED)
    )


def option_words(outcomes: Outcomes, name: str, with_ids: bool = True) -> str:
    """A policy's settings, and its design if it has one."""
    design = [design_words(outcomes.designs[name])] if outcomes.designs else []
    return " ".join([*policy_words(outcomes.policies[name], with_ids=with_ids), *design])


def value_text(measure: Indicator, value: float) -> str:
    return percent(value) if measure.is_share else number(value, _digits(measure))


def change_text(measure: Indicator, difference: Difference) -> str:
    """In the measure's own units, or in points of a share."""
    scale, digits = 100 if measure.is_share else 1, _digits(measure)
    text = signed(round(scale * difference.change, digits), digits) + " points" * measure.is_share
    if difference.interval is None:
        return text
    if _is_too_alike(difference):
        return f"{text} (too few histories for an interval)"
    low, high = (signed(round(scale * end, digits), digits) for end in difference.interval)
    return f"{text} ({low} to {high})"


def relative_text(difference: Difference) -> str:
    """The difference and its interval as percentages of the current rule's mean."""
    if not difference.base:
        return "–"
    text = f"{signed(round(100 * difference.change / difference.base, 1), 1)}%"
    margin = difference.margin
    if margin is None or _is_too_alike(difference):
        return text
    return f"{text} ± {100 * margin / difference.base:.1f}"


def verdict(measure: Indicator, difference: Difference) -> str:
    if difference.margin is None:
        return "One history gives no interval"
    if difference.is_clear:
        more = difference.change > 0
        if measure.more_is_better is None:
            return "Higher" if more else "Lower"
        return "Better" if more == measure.more_is_better else "Worse"
    if _is_too_alike(difference):
        return "No clear difference: the histories agree, but are too few"
    if not difference.deviation:
        return "The same in every history"
    needed = difference.histories_needed
    if needed is None or needed > _MOST_NAMED:
        return "No clear difference, and too small a one to settle"
    return f"No clear difference: about {float(f'{needed:.2g}'):,.0f} histories would settle it"


def policy_rows(outcomes: Outcomes, policy: str) -> list[dict[str, str]]:
    """Every measure of one policy, beside the current rule's unless it is that."""
    rows = []
    for measure, difference in _known(outcomes, policy, outcomes.measures):
        row = {"Indicator": measure.title, "Current rule": value_text(measure, difference.base)}
        if policy == outcomes.current:
            rows.append({"Indicator": measure.title, "Mean": row["Current rule"]})
            continue
        row["This policy"] = value_text(measure, difference.mean)
        rows.append(
            row | {CHANGE: change_text(measure, difference), VERDICT: verdict(measure, difference)}
        )
    return rows


def summary_rows(outcomes: Outcomes) -> list[dict[str, str]]:
    """A row for each policy: the current rule's means, and the others' differences from them."""

    def cell(policy: str, measure: Indicator, difference: Difference) -> str:
        if policy == outcomes.current:
            return value_text(measure, difference.mean)
        return change_text(measure, difference)

    measures = (*gain_measures(outcomes), WAIT, LEFT, NO_CHANCE)
    return [
        {"Option" if outcomes.designs else "Policy": policy}
        | {m.title: cell(policy, m, found) for m, found in _known(outcomes, policy, measures)}
        for policy in outcomes.compared
    ]


def is_ranked(outcomes: Outcomes) -> bool:
    """Whether there are several options to rank, of which some change the design."""
    return len(set(outcomes.designs.values())) > 1 and len(outcomes.compared) > 2


def ranked(outcomes: Outcomes) -> list[str]:
    """The options but for today's, from the most transplants gained to the fewest."""

    def gain(name: str) -> float:
        found = outcomes.difference(name, TRANSPLANTS.name)
        return found.change if found else 0.0

    return sorted(outcomes.compared[1:], key=gain, reverse=True)


def ranking_rows(outcomes: Outcomes) -> list[dict[str, str]]:
    """What each design gains against today's, with the 95% interval, and what it asks."""
    measures = (*gain_measures(outcomes), WAIT)
    return [
        {"Change": name}
        | {m.title: change_text(m, found) for m, found in _known(outcomes, name, measures)}
        | {ASKS: asks_words(outcomes, name) or "nothing"}
        for name in ranked(outcomes)
    ]


def leader_words(outcomes: Outcomes) -> str:
    """Which change gains most, in all and for the most sensitised, and whether that is clear."""
    if len(outcomes.histories) == 1:
        return "One history gives no interval, so this order may be luck. Run more histories."
    whose = ("in all", "at a PRA of 95% or more")
    found = (_leader(outcomes, *one) for one in zip(gain_measures(outcomes), whose, strict=True))
    return " ".join(filter(None, found))


def _leader(outcomes: Outcomes, measure: Indicator, whose: str) -> str:
    gains = {n: one for n in outcomes.compared[1:] if (one := outcomes.difference(n, measure.name))}
    if not gains:
        return ""
    best = max(gains, key=lambda name: gains[name].change)
    if not any(one.is_clear and one.change > 0 for one in gains.values()):
        return f"No change clearly gains transplants {whose}."
    text = (
        f"“{best}” gains the most transplants {whose}: {change_text(measure, gains[best])} a year"
    )
    if not gains[best].is_clear:
        return f"{text}, which may be luck."
    leads = {name: outcomes.difference(best, measure.name, name) for name in gains if name != best}
    close = [f"“{name}”" for name, lead in leads.items() if lead and not lead.is_clear]
    return f"{text}. It is not clearly ahead of {' or '.join(close)}." if close else f"{text}."


def headline(outcomes: Outcomes, policy: str) -> str:
    """What a policy would have changed, and who would have lost by it."""
    found = {m.name: one for m, one in _known(outcomes, policy, outcomes.measures)}
    words = _mean_words if policy == outcomes.current else _change_words
    text = " ".join(
        f"{m.title}: {words(found[m.name])}." for m in gain_measures(outcomes) if m.name in found
    )
    if policy == outcomes.current:
        return text
    text = f"{text} {causes_words(outcomes, policy)}".strip()
    if (added := found.get(TO_ADDED.name)) and added.mean:
        text += (
            f" The further pairs themselves receive {number(added.mean / outcomes.years, 1)} a "
            "year, and count in no wait or share."
        )
    if (wait := found.get(WAIT.name)) and wait.is_clear:
        unit = "months" if outcomes.designs else "rounds"
        text += (
            f" Everybody's mean wait is {abs(wait.change):.2f} {unit} {_LENGTH[wait.change > 0]}."
        )
    losses = [
        f"{measure.group}, from {percent(share.base)} to {percent(share.mean)}"
        for measure in outcomes.shares
        if (share := found.get(measure.name)) and share.is_clear and share.change < 0
    ]
    if losses:
        text += f" The share transplanted falls for: {'; '.join(losses)}."
    if asks := asks_words(outcomes, policy):
        text += f" It asks for {asks}."
    return text + " In a single history, that may be luck." * (len(outcomes.histories) == 1)


def causes_words(outcomes: Outcomes, policy: str) -> str:
    """Where the difference in transplants comes from, unless the option's name says it all."""
    measure = gain_measures(outcomes)[0]
    parts = outcomes.causes(policy, measure.name)
    is_rule = list(parts) == ["lottery"] and outcomes.policies[policy].concept == BASELINE.name
    if is_rule or list(parts) in ([], ["design"], ["caps"]):
        return ""
    if len(parts) == 1:
        return f"It differs from the current rule only in {_CAUSES[next(iter(parts))]}."
    *some, last = (f"{change_text(measure, one)} from {_CAUSES[c]}" for c, one in parts.items())
    return (
        f"The difference in {measure.title.lower()} is made up of {', '.join(some)}, and {last}."
        + " The caps are the same." * ("caps" not in parts)
    )


def cautions(outcomes: Outcomes) -> Iterator[str]:
    """Runs that are left out, and rounds that were not as the policy asks."""
    reasons: dict[tuple[str, str], list[str]] = defaultdict(list)
    for (history, policy), run in outcomes.runs.items():
        if not run.is_finished:
            reasons[policy, run.status].append(f"{history}: {run.message}")
    for (policy, status), found in reasons.items():
        what = "failed" if status == "failed" else "cannot be used"
        out = "Those are left out for every policy." * (policy in outcomes.compared)
        yield f"{policy} {what} in {histories_words(len(found))}. {out} {found[0]}".replace(
            "  ", " "
        )
    keys = {option.key() for option in outcomes.references}
    further = ((*names, run) for names, run in outcomes.by_key.items() if names[1] in keys)
    if failed := [
        (h, run) for h, _, run in further if h in outcomes.histories and not run.is_finished
    ]:
        yield (
            "A further run that explains the differences did not finish, so not all are explained. "
            f"{failed[0][0]}: {failed[0][1].message}"
        )
    for policy in outcomes.compared:
        rounds = [one for run in outcomes.of(policy) for one in run.rounds]
        if shuns_long_chains(outcomes.policies[policy]):
            yield (
                f"{policy}: its first criterion is two-way exchanges, which always prefers a short "
                "chain to one of three or more patients. To gain from those, change the criteria."
            )
        both = zip(outcomes.of(policy), outcomes.of(outcomes.current), strict=True)
        if any(len(ours.patients) != len(theirs.patients) for ours, theirs in both):
            yield (
                f"{policy} and the current rule do not count the same patients, since only one of "
                "them sets the pool's compatible pairs apart. Their transplants cannot be compared."
            )
        of_all = f"of {counted(len(rounds), 'round')}"
        if unproven := sum(not one.proven for one in rounds):
            yield f"{policy}: in {unproven:,} {of_all} the lottery was not proven optimal."
        if dropped := sum(one.rules_dropped for one in rounds):
            guarded = ", or a member had to lose" * bool(outcomes.policies[policy].no_member_loses)
            yield (
                f"{policy}: in {dropped:,} {of_all} its floors or its patients who must be "
                f"matched could not all be served{guarded}."
            )


def proof_words(outcomes: Outcomes) -> str:
    runs = [run for name in outcomes.compared for run in outcomes.of(name)]
    runs += (run for option in outcomes.references for run in outcomes.runs_of(option))
    rounds = [one for run in runs for one in run.rounds]
    proven = sum(one.proven for one in rounds)
    return f"Rounds that were proven optimal: {proven:,} of {len(rounds):,}."


def history_warnings(outcomes: Outcomes) -> list[str]:
    return list(dict.fromkeys(text for run in outcomes.runs.values() for text in run.warnings))


_LENGTH = {True: "longer", False: "shorter"}


def _mean_words(difference: Difference) -> str:
    return number(difference.mean, 1).removesuffix(".0")


def _change_words(difference: Difference) -> str:
    share = f" ({relative_text(difference)})" * bool(difference.base)
    if not difference.change and not difference.deviation:
        return "as many"
    more = "more" if difference.change > 0 else "fewer"
    amount = f"{number(abs(difference.change), 1).removesuffix('.0')} {more}"
    if _is_too_alike(difference):
        return (
            f"{amount} in each of the {difference.histories} histories, which are too few to tell"
        )
    if difference.margin is not None and not difference.is_clear:
        return f"no clear difference{share}"
    return amount + share


def _is_too_alike(difference: Difference) -> bool:
    """Whether a few equal differences give an interval with no width, which would look certain."""
    return bool(difference.change) and difference.deviation == 0 and not difference.is_clear


def _known(
    outcomes: Outcomes, policy: str, measures: Sequence[Indicator]
) -> Iterator[tuple[Indicator, Difference]]:
    """Each measure under the title that these outcomes give it, unless it has nobody to count."""
    own = {measure.name: measure for measure in outcomes.measures}
    for measure in measures:
        difference = outcomes.difference(policy, measure.name)
        is_idle = measure in OF_SOME_DESIGNS and not (difference and difference.mean)
        if difference is not None and not is_idle:
            yield own[measure.name], difference


def _digits(measure: Indicator) -> int:
    return 2 if measure.is_wait else 1
