"""What would help each unmatchable patient, in words. Lottery files store only the reason."""

from collections.abc import Collection, Sequence

from kepfair.fairness.compatible_pairs import without_declined
from kepfair.fairness.members import unusable_transplants
from kepfair.fairness.policy import Policy
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool
from kepfair.pool.remedies import Remedies, remedies

_NAMED = 3


def what_would_help(pool: Pool, policy: Policy, patients: Collection[str]) -> dict[str, str]:
    """A sentence for each of these patients, who are in no plan of the policy."""
    pool = without_declined(pool, policy)
    caps = policy.max_cycle, policy.max_chain
    found = remedies(pool, patients, *caps, policy.ruled_out)
    if policy.barred:
        found = remedies(pool, found, *caps, unusable_transplants(pool, policy))
    return {
        name: _sentence(found[name], policy) if name in found else _eased(policy)
        for name in patients
    }


def _sentence(found: Remedies, policy: Policy) -> str:
    caps = {"cycle": found.cycle_cap, "chain": found.chain_cap}
    ways = [f"allowing {kind}s of {counted(cap, 'patient')}" for kind, cap in caps.items() if cap]
    no_cap = "" if ways else " Longer cycles or chains alone would not help."
    if found.own_donor_to:
        ways.append(f"another donor of their own who can give to {_any_of(found.own_donor_to)}")
    if found.altruist_to:
        others = f" or to {_any_of(found.altruist_to[1:])}" if found.altruist_to[1:] else ""
        ways.append(f"an altruist who can give to them{others}")
    else:
        ways.append("allowing chains, with an altruist who can give to them")
    if policy.max_cycle > 1 and not found.own_donor_to:
        ways.append("a new pair that can swap with them")
    text = "; or ".join(ways)
    return f"{text[0].upper()}{text[1:]}.{no_cap}"


def _any_of(names: Sequence[str]) -> str:
    if len(names) == 1:
        return f"patient {names[0]}"
    if len(names) <= _NAMED + 1:
        return f"patient {', '.join(names[:-1])} or {names[-1]}"
    return f"patient {', '.join(names[:_NAMED])} or one of {len(names) - _NAMED} others"


def _eased(policy: Policy) -> str:
    """They are in an exchange, so only these rules can keep them out of every plan."""
    rules = {
        "the loss limit": policy.max_loss is not None,
        "the criteria": policy.criteria,
        "the list of those who must be matched": policy.must_match,
        "the rules for centres or countries": policy.has_member_quotas or policy.barred,
    }
    return f"Relaxing {' and '.join(rule for rule, in_use in rules.items() if in_use)}."
