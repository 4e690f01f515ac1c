"""The standard changes that “What would help most” tries, each alone against today's programme."""

from dataclasses import replace

from kepfair.fairness.criteria import Criterion
from kepfair.fairness.member_settings import MEMBER_SETTINGS
from kepfair.fairness.policy import Policy
from kepfair.fairness.presets import preset
from kepfair.simulation.design import QUARTER, ROUNDS_A_YEAR, USUAL_COMPATIBLE_SHARE, Design
from kepfair.simulation.generator import Programme

MORE_ALTRUISTS = 5
ACROSS_FROM_PRA = 95
# Further pairs come as a share of today's, so that the set suits a programme of any size.
_MORE_PAIRS = 0.1


def standard_changes(
    rule: Policy,
    today: Design,
    programme: Programme,
    compatible_share: float = USUAL_COMPATIBLE_SHARE,
) -> list[tuple[Policy, Design]]:
    pairs_a_year = programme.pairs * ROUNDS_A_YEAR / programme.rounds
    # At least four a year, so that somebody arrives even in a single quarter.
    more_pairs = max(ROUNDS_A_YEAR, round(_MORE_PAIRS * pairs_a_year))
    designs = [
        replace(today, interval=1 if today.interval > 1 else QUARTER),
        replace(today, more_altruists=MORE_ALTRUISTS),
        replace(today, more_pairs=more_pairs),
        replace(today, across_from_pra=ACROSS_FROM_PRA),
    ]
    if not today.compatible_share:
        designs.append(replace(today, compatible_share=compatible_share))
    kept = ("max_cycle", "max_chain", "ruled_out", "compatible_pairs", "better_by")
    same = {name: getattr(rule, name) for name in (*kept, *MEMBER_SETTINGS)}
    policies = [_with_longer_exchanges(rule), preset("over-time", **same)]
    return [(rule, one) for one in designs] + [(one, today) for one in policies if one != rule]


def shuns_long_chains(policy: Policy) -> bool:
    """Whether its first criterion is two-way exchanges, as in the UK rule.

    A chain of three or more is none, and the same chain cut after its first patient is one.
    """
    return policy.max_chain > 2 and list(policy.criteria[:1]) == [Criterion("two-ways")]


def _with_longer_exchanges(rule: Policy) -> Policy:
    chains = replace(rule, max_chain=rule.max_chain + 1)
    return replace(rule, max_cycle=rule.max_cycle + 1) if shuns_long_chains(chains) else chains
