"""The figures by which people compare policies, for the pages, the summary, Excel and the brief."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from functools import partial

from kepfair.fairness.policy import Policy
from kepfair.lottery.comparison import SAME, Comparison, Outcome, dropped_out, shift
from kepfair.lottery.recount import failures_of
from kepfair.lottery.solution import Difference, Solution
from kepfair.pool.bands import SENSITISED, hard_to_match
from kepfair.pool.listing import counted
from kepfair.reports.difference_words import difference_words
from kepfair.reports.glossary import TERMS
from kepfair.reports.number_words import number, percent, signed
from kepfair.reports.policy_words import policy_words, under_rules
from kepfair.simulation.differences import paired

NO_CHANCE = "Patients with no chance"
CAUSES = {
    "criteria": "dropping the rule's criteria",
    "caps": "other lengths of cycles and chains",
    "lottery": "the lottery",
}
_NO_DIFFERENCE = "no difference"
_OUT_OF_REACH = "no cycle or chain of the allowed length can include"


@dataclass(frozen=True)
class Figure:
    """One column. `digits` is None for a chance."""

    heading: str
    meaning: str
    of: Callable[[Outcome], float | None]
    digits: int | None = None
    more_is_better: bool = True
    aside: Callable[[Outcome], str] = lambda outcome: ""

    def value(self, outcome: Outcome) -> float | None:
        return outcome.averaging(self.of)

    def digits_for(self, outcome: Outcome) -> int | None:
        """A mean of counts is no whole number."""
        return 1 if self.digits == 0 and outcome.samples else self.digits

    def text(self, outcome: Outcome) -> str:
        value, digits = self.value(outcome), self.digits_for(outcome)
        return percent(value) if digits is None else number(value, digits)

    def change(self, outcome: Outcome, comparator: Outcome) -> float:
        change = (self.value(outcome) or 0.0) - (self.value(comparator) or 0.0)
        return change if abs(change) > SAME else 0.0

    def direction(self, outcome: Outcome, comparator: Outcome) -> str:
        """The `change_text` for a reader who has the comparator's chance in sight."""
        if self.digits is None and (change := self.change(outcome, comparator)):
            return "higher" if change > 0 else "lower"
        return self.change_text(outcome, comparator)

    def change_text(self, outcome: Outcome, comparator: Outcome) -> str:
        """Such as "2 fewer" or "up from 10%", and nothing where there is no change."""
        if not (change := self.change(outcome, comparator)):
            return ""
        if (digits := self.digits_for(outcome)) is None:
            return f"{'up' if change > 0 else 'down'} from {self.text(comparator)}"
        return f"{number(abs(change), digits)} {'more' if change > 0 else 'fewer'}"


def figures(comparison: Comparison) -> list[Figure]:
    return [*transplant_figures(comparison), *chance_figures(comparison)]


def transplant_figures(comparison: Comparison) -> list[Figure]:
    mean, least = TERMS["transplants on average"], TERMS["transplants at worst"]
    average = Figure(mean.name, mean.meaning, lambda outcome: outcome.lottery.transplants, 2)
    worst = Figure(least.name, least.meaning, lambda outcome: outcome.worst, 0)
    if comparison.can_fail:
        meaning = (
            "The transplants that go ahead, on average, if the worst plan is drawn. On the day, "
            "failures can leave fewer."
        )
        worst = Figure("Transplants from the worst plan", meaning, worst.of, 2)
    return [average, worst]


def chance_figures(comparison: Comparison) -> list[Figure]:
    """Each heading says how many it counts. A group that nobody is known to be in has none."""
    lowest = Figure(
        f"Lowest chance ({counted(len(comparison.patients), 'matchable patient')})",
        f"The chance of the patient who is worst off. It leaves out those whom {_OUT_OF_REACH}.",
        lambda outcome: outcome.lowest,
        aside=_next_lowest,
    )
    no_chance = Figure(
        f"{NO_CHANCE} (of {len(comparison.everybody):,})",
        "The patients who receive no kidney, whichever plan is drawn.",
        lambda outcome: len(outcome.shut_out),
        0,
        more_is_better=False,
    )
    groups = comparison.among(hard_to_match(comparison.pool))
    return [lowest, no_chance, *(_group_figure(*group) for group in groups.items())]


def _next_lowest(outcome: Outcome) -> str:
    """One patient with no chance would make all lotteries look alike."""
    if outcome.lowest != 0 or len(outcome.lottery.plans) == 1 or outcome.samples:
        return ""
    rest = min((chance for chance in outcome.chances.values() if chance > SAME), default=None)
    return f"next lowest {percent(rest)}"


def dropped_words(lotteries: Iterable[Solution]) -> str:
    """Why lotteries under the same settings all leave a matchable patient out, if they do."""
    lottery = max(lotteries, key=lambda one: len(dropped_out(one)), default=None)
    if lottery is None or not (count := len(dropped_out(lottery))):
        return ""
    policy, who = lottery.policy, counted(count, "patient")
    if policy.max_loss is None or under_rules(policy):
        why = "plans that the criteria or other rules forbid"
    else:
        why = f"plans that give up more transplants than the loss limit of {policy.max_loss} allows"
    return f"{who} can only be matched in {why}, so the lowest chance stays at 0%."


def _group_figure(label: str, names: list[str]) -> Figure:
    pra = f" {TERMS['pra'].meaning}" if label == SENSITISED else ""
    return Figure(
        f"Average chance, {label} ({counted(len(names), 'patient')})",
        f"The average chance of a transplant for the patients with {label}.{pra}",
        partial(Outcome.mean, patients=names),
    )


def shift_words(before: Outcome, after: Outcome) -> str:
    moved = shift(before.chances, after.chances)
    if not (moved.gain or moved.lose):
        return "No patient's chance changes."
    gain = counted(moved.gain, "patient") if moved.gain else "nobody"
    return f"Chances rise for {gain} and fall for {f'{moved.lose:,}' if moved.lose else 'nobody'}."


def causes_label(comparison: Comparison, label: str) -> str:
    """The causes of a policy's difference from the current rule, in a few words."""
    lottery = comparison.lotteries[label]
    if label in comparison.twins or lottery is comparison.comparator.lottery or not lottery.current:
        return ""
    words = parts_label(comparison.causes(label))
    return "" if words == _NO_DIFFERENCE else words


def parts_label(parts: Difference | None) -> str:
    if parts is None:
        return "its causes are not known"
    changes = {cause: change for cause, change in asdict(parts).items() if abs(change) > SAME}
    named = (f"{signed(change)} from {CAUSES[cause]}" for cause, change in changes.items())
    return ", ".join(named) or _NO_DIFFERENCE


def causes_words(comparison: Comparison, label: str) -> str:
    """The same in sentences. For a what-if, its own changes are one cause more."""
    lottery, twin = comparison.lotteries[label], comparison.twins.get(label)
    if twin is None and parts_label(comparison.causes(label)) == _NO_DIFFERENCE:
        return "The number of transplants is the same as under the current rule."
    if twin is None:
        return difference_words(replace(lottery, difference=comparison.causes(label)))
    if twin not in comparison.lotteries:
        return "The policy in use has no result, so the effect of the changes alone is not known."
    policy, today = comparison.lotteries[twin], comparison.comparator.lottery
    words = (
        "The what-if's own changes make a difference of "
        f"{signed(lottery.transplants - policy.transplants)} transplants. The policy in use makes "
        f"a further difference of {signed(policy.transplants - today.transplants)}"
    )
    parts = causes_label(comparison, twin)
    drawn = sampling_words(comparison.outcomes[label], comparison.outcomes[twin])
    return (
        f"{words}{f' ({parts})' * bool(parts)}. {drawn} {across_words(comparison, label)}".strip()
    )


def sampling_words(outcome: Outcome, twin: Outcome) -> str:
    """What an average over generated pools is worth. For any other outcome there is nothing."""
    if not outcome.samples:
        return ""
    words = f"These figures are averages over {len(outcome.samples)} pools with generated changes."
    if twin is not outcome:
        low, high = _interval(outcome, twin)
        words += (
            f" In all of them, transplants change by {low}."
            if low == high
            else f" The change in transplants has a 95% interval of {low} to {high}."
        )
    if (new := outcome.lottery.transplants - sum(outcome.chances.values())) > SAME:
        words += (
            f" Generated patients receive {number(new, 2)} of the transplants. The figures about "
            "patients count only your own."
        )
    return words


def across_words(comparison: Comparison, label: str) -> str:
    """What a what-if asks of the programme in transplants that the pool does not list."""
    pool, lottery = comparison.pool, comparison.lotteries[label]
    count = sum(
        probability
        for plan, probability in zip(lottery.plans, lottery.probabilities, strict=True)
        for t in plan.transplants
        if t.donor in pool.donor_by_id
        and t.patient in pool.patient_by_id
        and (t.donor, t.patient) not in pool.transplant_by_ids
    )
    words = f"It plans {number(count, 1)} transplants across blood groups from the pool's donors."
    return words if count > SAME else ""


def interval_label(comparison: Comparison, label: str) -> str:
    outcome, twin = comparison.outcomes[label], comparison.against(label)
    return (
        "95% interval {} to {}".format(*_interval(outcome, twin))
        if outcome.samples and twin
        else ""
    )


def _interval(outcome: Outcome, twin: Outcome) -> list[str]:
    pairs = [(sample.lottery.transplants, twin.lottery.transplants) for sample in outcome.samples]
    return [signed(end) for end in paired(pairs).interval or ()]


def counted_words(comparison: Comparison) -> str:
    """Whom the figures count, whom they do not, and what the pool does not say about them."""
    patients = [comparison.pool.patient_by_id[name] for name in comparison.everybody]
    words = f"Every policy is counted over the same {counted(len(patients), 'patient')}."
    if others := len(patients) - len(comparison.patients):
        words += f" The lowest chance leaves out the {others:,} whom {_OUT_OF_REACH}."
        words += " The averages for groups include them, with a chance of 0."
    if apart := len(comparison.pool.patients) - len(patients):
        words += (
            f" The figures leave out {counted(apart, 'compatible pair')}, because such a patient "
            "is sure of a transplant."
        )
    unknown = {
        "PRA": sum(patient.pra is None for patient in patients),
        "blood group": sum(patient.blood_group is None for patient in patients),
    }
    lacking = (f"no {what} for {counted(n, 'patient')}" for what, n in unknown.items() if n)
    return words + f" The pool gives {' and '.join(lacking)}." * any(unknown.values())


def matchable_words(comparison: Comparison) -> str:
    """For charts and scores, which count only the matchable patients."""
    count = len(comparison.patients)
    words = (
        f"This counts {counted(count, 'patient')}, including any to whom a policy gives no chance."
    )
    if others := len(comparison.everybody) - count:
        words += f" It leaves out the {others:,} whom {_OUT_OF_REACH}."
    return words


def counting_words(comparison: Comparison) -> str:
    """Whether the figures are of planned transplants. All its lotteries are counted alike."""
    if not comparison.can_fail:
        return (
            "The figures count planned transplants. Fewer will take place, because some pairs "
            "withdraw and some crossmatches fail, more often for sensitised patients."
        )
    failures = failures_of(comparison.comparator.lottery.policy)
    assumed = [words for words in policy_words(failures) if words not in policy_words(Policy())]
    return " ".join(["The same failures are assumed for every policy.", *assumed])
