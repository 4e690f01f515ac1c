"""Outcomes over time as sentences and tables of text, for the command line, pages and reports."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from kepfair.fairness.concepts import BASELINE
from kepfair.pool.listing import counted
from kepfair.reports.design_words import asks_words, design_words
from kepfair.reports.number_words import number, percent, signed
from kepfair.reports.policy_words import plain_name, policy_words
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

CHANGE, VERDICT, ASKS = "Difference (95% interval)", "Verdict", "What it would need"
MANY_MEASURES = "Among many measures, about one in twenty will look clear by luck alone."
METHOD = (
    "Every policy meets the same people and the same failed crossmatches, and none can see into "
    "later rounds. The figures are averages over the histories. Each interval is for the average "
    "of the differences within each history. The mean wait of everybody includes those who left or "
    f"are still waiting. {MANY_MEASURES}"
)
TERMS_USED = ("history", "interval", "pra", "current rule", "matchable", "percentage point")
_BASELINE, _HARD_TO_MATCH = "Baseline", "for patients with a PRA of 95% or more"
_NO_LEADER = "No option clearly gains transplants"
_MOST_NAMED = 10_000
_CAUSES = {
    "criteria": "how it ranks plans (criteria, points and allowing for failures)",
    "caps": "the length of its cycles and chains",
    "lottery": "its lottery, safeguards and rules",
    "design": "its change to the programme",
}


def option_name(name: str) -> str:
    """The name under which an option is stored, as it is shown."""
    first, comma, rest = name.partition(", ")
    return f"Most transplants (baseline){comma}{rest}" if first == _BASELINE else plain_name(name)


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
    """In the measure's own units, or in percentage points of a share."""
    scale, digits = 100 if measure.is_share else 1, _digits(measure)
    text = signed(round(scale * difference.change, digits), digits)
    text += " percentage points" * measure.is_share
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
        row = {"Measure": measure.title, "Current rule": value_text(measure, difference.base)}
        if policy == outcomes.current:
            rows.append({"Measure": measure.title, "Average": row["Current rule"]})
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
        {"Option" if outcomes.designs else "Policy": option_name(policy)}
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
        {"Change": option_name(name)}
        | {m.title: change_text(m, found) for m, found in _known(outcomes, name, measures)}
        | {ASKS: asks_words(outcomes, name) or "nothing"}
        for name in ranked(outcomes)
    ]


def answer_words(outcomes: Outcomes) -> str:
    """The sentence that the results open with."""
    others = outcomes.compared[1:]
    if not others:
        return _rule_words(outcomes, f"“{option_name(outcomes.current)}”")
    if others[1:]:
        return leader_words(outcomes)
    subject = f"Compared with the current rule, “{option_name(others[0])}”"
    return _gain_words(outcomes, others[0], subject) + _luck_words(outcomes)


def current_words(outcomes: Outcomes) -> str:
    return _rule_words(outcomes, f"The current rule, “{option_name(outcomes.current)}”,")


def leader_words(outcomes: Outcomes) -> str:
    """Which option gains most, in all and for the most sensitised, and whether that is clear."""
    if len(outcomes.histories) == 1:
        best = ranked(outcomes)[0]
        subject = f"“{option_name(best)}” comes first. Compared with the current rule, it"
        return _gain_words(outcomes, best, subject) + _luck_words(outcomes)
    whose = ("overall", _HARD_TO_MATCH)
    found = [_leader(outcomes, *one) for one in zip(gain_measures(outcomes), whose, strict=True)]
    if all(sentence.startswith(_NO_LEADER) for sentence in found):
        return f"{_NO_LEADER}, either {' or '.join(whose)}."
    return " ".join(filter(None, found))


def _leader(outcomes: Outcomes, measure: Indicator, whose: str) -> str:
    gains = {n: one for n in outcomes.compared[1:] if (one := outcomes.difference(n, measure.name))}
    if not gains:
        return ""
    best = max(gains, key=lambda name: gains[name].change)
    if not any(one.is_clear and one.change > 0 for one in gains.values()):
        return f"{_NO_LEADER} {whose}."
    text = (
        f"“{option_name(best)}” gains the most transplants {whose}: "
        f"{_amount(gains[best].change)} more{_yearly(outcomes)}"
    )
    if not gains[best].is_clear:
        return f"{text}, which may be luck."
    leads = {name: outcomes.difference(best, measure.name, name) for name in gains if name != best}
    close = [f"“{option_name(name)}”" for name, lead in leads.items() if lead and not lead.is_clear]
    return f"{text}. It is not clearly ahead of {' or '.join(close)}." if close else f"{text}."


def headline(outcomes: Outcomes, policy: str) -> str:
    """What a policy would have changed, and who would have lost by it."""
    if policy == outcomes.current:
        return _rule_words(outcomes, "It")
    gain = _gain_words(outcomes, policy, "It")
    return f"{gain} {details_words(outcomes, policy)}".strip() + _luck_words(outcomes)


def details_words(outcomes: Outcomes, policy: str) -> str:
    """Why its transplants differ, what it does to waits and to groups, and what it asks."""
    found = {m.name: one for m, one in _known(outcomes, policy, outcomes.measures)}
    total = found.get(gain_measures(outcomes)[0].name)
    sentences = [causes_words(outcomes, policy)]
    if total and total.change and total.base:
        sentences.insert(0, f"The number of transplants changes by {relative_text(total)}.")
    if (added := found.get(TO_ADDED.name)) and added.mean:
        sentences.append(
            f"The extra pairs themselves receive {number(added.mean / outcomes.years, 1)} a year, "
            "and are left out of the waits and the shares."
        )
    if (wait := found.get(WAIT.name)) and wait.is_clear:
        unit = "months" if outcomes.designs else "rounds"
        sentences.append(
            f"The average wait is {abs(wait.change):.2f} {unit} {_LENGTH[wait.change > 0]}."
        )
    losses = [
        f"{measure.group}, from {percent(share.base)} to {percent(share.mean)}"
        for measure in outcomes.shares
        if (share := found.get(measure.name)) and share.is_clear and share.change < 0
    ]
    if losses:
        sentences.append(f"Fewer patients are transplanted in these groups: {'; '.join(losses)}.")
    if asks := asks_words(outcomes, policy):
        sentences.append(f"It would need {asks}.")
    return " ".join(filter(None, sentences))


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
        f"The difference in {measure.title.lower()} has these parts: {'; '.join(some)}; and {last}."
        + " Both allow the same length of cycle and chain." * ("caps" not in parts)
    )


def cautions(outcomes: Outcomes) -> Iterator[str]:
    """Runs that are left out, and rounds that were not as the policy asks."""
    reasons: dict[tuple[str, str], list[str]] = defaultdict(list)
    for (history, policy), run in outcomes.runs.items():
        if not run.is_finished:
            reasons[policy, run.status].append(f"{history}: {run.message}")
    for (policy, status), found in reasons.items():
        what = "failed" if status == "failed" else "cannot be used"
        out = "A history like that is left out for every policy." * (policy in outcomes.compared)
        sentences = (
            f"{option_name(policy)} {what} in {histories_words(len(found))}.",
            out,
            found[0],
        )
        yield " ".join(filter(None, sentences))
    keys = {option.key() for option in outcomes.references}
    further = ((*names, run) for names, run in outcomes.by_key.items() if names[1] in keys)
    if failed := [
        (h, run) for h, _, run in further if h in outcomes.histories and not run.is_finished
    ]:
        yield (
            "An extra run that shows where the differences come from did not finish, so some are "
            "not explained. "
            f"{failed[0][0]}: {failed[0][1].message}"
        )
    for policy in outcomes.compared:
        rounds = [one for run in outcomes.of(policy) for one in run.rounds]
        name = option_name(policy)
        if shuns_long_chains(outcomes.policies[policy]):
            yield (
                f"{name}: its first criterion is the number of two-way exchanges, so it always "
                "prefers a short chain to one of three or more patients. To gain from longer "
                "chains, change the criteria."
            )
        both = zip(outcomes.of(policy), outcomes.of(outcomes.current), strict=True)
        if any(len(ours.patients) != len(theirs.patients) for ours, theirs in both):
            yield (
                f"{name} and the current rule do not count the same patients, since only one of "
                "them sets the pool's compatible pairs apart. Their transplants cannot be compared."
            )
        of_all = f"of {counted(len(rounds), 'round')}"
        if unproven := sum(not one.proven for one in rounds):
            yield f"{name}: in {unproven:,} {of_all} the lottery was not proven best."
        if dropped := sum(one.rules_dropped for one in rounds):
            guarded = ", or a centre or country had to lose"
            guarded *= bool(outcomes.policies[policy].no_member_loses)
            yield (
                f"{name}: in {dropped:,} {of_all} its minimums for groups or its patients who "
                f"must be matched could not all be served{guarded}."
            )


def proof_words(outcomes: Outcomes) -> str:
    runs = [run for name in outcomes.compared for run in outcomes.of(name)]
    runs += (run for option in outcomes.references for run in outcomes.runs_of(option))
    rounds = [one for run in runs for one in run.rounds]
    proven = sum(one.proven for one in rounds)
    return f"The lottery or plan was proven best in {proven:,} of {counted(len(rounds), 'round')}."


def history_warnings(outcomes: Outcomes) -> list[str]:
    return list(dict.fromkeys(text for run in outcomes.runs.values() for text in run.warnings))


_LENGTH = {True: "longer", False: "shorter"}


def _amount(value: float) -> str:
    return number(abs(value), 1).removesuffix(".0")


def _yearly(outcomes: Outcomes) -> str:
    return " a year" * bool(outcomes.designs)


def _luck_words(outcomes: Outcomes) -> str:
    return " With only one history, that may be luck." * (len(outcomes.histories) == 1)


def _rule_words(outcomes: Outcomes, subject: str) -> str:
    total, hard = (outcomes.difference(outcomes.current, m.name) for m in gain_measures(outcomes))
    amount = _amount(total.mean if total else 0)
    text = f"{subject} gives {amount} transplant{'s' * (amount != '1')}{_yearly(outcomes)}"
    return f"{text}, {_amount(hard.mean)} of them {_HARD_TO_MATCH}." if hard else f"{text}."


def _gain_words(outcomes: Outcomes, policy: str, subject: str) -> str:
    total, hard = (outcomes.difference(policy, m.name) for m in gain_measures(outcomes))
    if total is None:
        return ""
    text = f"{subject} gives {_change_words(total, 'transplants', _yearly(outcomes))}"
    if hard is None:
        return f"{text}."
    return f"{text} overall, and {_change_words(hard, '', _yearly(outcomes))} {_HARD_TO_MATCH}."


def _change_words(difference: Difference, noun: str, period: str) -> str:
    """The object of "gives". Without a `noun` it follows one that has named it."""
    if not difference.change and not difference.deviation:
        return f"just as many {noun}".strip()
    if difference.margin is not None and not difference.is_clear:
        return "no clear change" + f" in {noun}" * bool(noun)
    size, more = _amount(difference.change), "more" if difference.change > 0 else "fewer"
    return f"{size} {more} {noun.removesuffix('s') if size == '1' else noun}".strip() + period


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
