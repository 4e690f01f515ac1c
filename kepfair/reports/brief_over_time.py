"""A simulation as the brief reports it: only against the brief's own rule, and naming nobody."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from kepfair.fairness.policy import CurrentRule, Policy, current_policy, without_idle_members
from kepfair.lottery.comparison import is_one_plan
from kepfair.pool.listing import counted
from kepfair.reports.brief import MOST_OPTIONS, OverTime
from kepfair.reports.design_words import design_words, named_options
from kepfair.reports.outcome_words import cautions, ranked, summary_rows
from kepfair.reports.policy_words import policy_words
from kepfair.reports.simulation_words import basis_words, doubt_words
from kepfair.simulation.outcomes import Outcomes
from kepfair.study.simulation import Simulation

_MEASURES = 3


@dataclass(frozen=True)
class Simulated:
    """`names` has what the brief calls each option. The simulation's own may be a user's text."""

    simulation: Simulation
    outcomes: Outcomes
    names: Mapping[str, str]

    @property
    def changes_design(self) -> bool:
        return len(set(self.outcomes.designs.values())) > 1

    def words(self, name: str) -> str:
        """What an option is."""
        policy, design = self.outcomes.policies[name], self.outcomes.designs.get(name)
        rule = self.outcomes.policies[self.outcomes.current]
        how = (
            ["It keeps the current rule."]
            if policy == rule
            else policy_words(policy, with_ids=False)
        )
        return " ".join([design_words(design), *how] if design else how)

    def basis(self) -> str:
        """What was simulated, and how far it can be trusted."""
        outcomes, histories = self.outcomes, self.simulation.histories
        today = outcomes.designs.get(outcomes.current)
        rounds = counted(len(outcomes.of(outcomes.current)[0].rounds), "round")
        length = f"{outcomes.years:g} year{'s' * (outcomes.years != 1)}" if today else rounds
        people = "generated patients like the UK's" if histories.programme else "your own history"
        people += " joining a starting pool" * bool(histories.programme and histories.files)
        runs = basis_words(self.simulation, outcomes)
        as_now = design_words(today) if today else ""
        sentences = [
            f"The simulation covers {length} in {runs}, with {people}.",
            f"Today, {as_now[0].lower()}{as_now[1:]}" if as_now else "",
            doubt_words(self.simulation, outcomes),
            "The simulation's own report has warnings about some runs or rounds."
            * any(cautions(outcomes)),
        ]
        return " ".join(filter(None, sentences))

    def table(self, lead: str | None) -> OverTime:
        """Where not all fit, it has the lead and those that gain the most transplants."""
        outcomes = self.outcomes
        order = sorted(ranked(outcomes), key=lambda name: name != lead)
        shown, left_out = order[: MOST_OPTIONS - 1], len(order[MOST_OPTIONS - 1 :])
        rows = dict(zip(outcomes.compared, summary_rows(outcomes), strict=True))
        columns = list(rows[outcomes.current])[1 : 1 + _MEASURES]
        cells = [
            [self.names[name], *(rows[name].get(column, "–") for column in columns)]
            for name in (outcomes.current, *shown)
        ]
        caption = (
            f"{self.basis()} The first row has averages. The others show the change from it, with "
            "a 95% interval in brackets."
        ) + f" This leaves out {counted(left_out, 'option')} with smaller gains." * bool(left_out)
        return OverTime(caption, [["Option", *columns], *cells])


def simulated(
    simulation: Simulation, outcomes: Outcomes, today: str, known: Mapping[Policy, str]
) -> Simulated:
    """An option takes the name of a `known` policy if it is just that, and else one of ours."""
    options = simulation.options
    ours = named_options([(None, option) for option in options.values()])
    bare = {_bare(policy): name for policy, name in known.items()}
    design = options[outcomes.current].design
    names = {
        name: bare.get(_bare(option.policy), own) if option.design == design else own
        for (name, option), own in zip(options.items(), ours, strict=True)
    }
    return Simulated(simulation, outcomes, names | {outcomes.current: today})


def is_against(outcomes: Outcomes, shared: Policy, comparator: Policy) -> bool:
    """Whether the simulation's first policy is the current rule or, without one, the baseline."""
    first = outcomes.policies[outcomes.current]
    if (rule := current_policy(shared)) is None:
        return _bare(first) == _bare(comparator)
    return is_one_plan(first) and CurrentRule.of(first) in (shared.current, CurrentRule.of(rule))


def _bare(policy: Policy) -> Policy:
    """Without what holds for this round alone, or has no say in the plan."""
    weights = Policy.weights if policy.scheme == "single" else policy.weights
    return replace(
        without_idle_members(policy), current=None, ruled_out=(), must_match=(), weights=weights
    )
