"""What a what-if changes in the programme as it is now, in words that name nobody."""

from collections import Counter
from collections.abc import Iterator

from kepfair.fairness.policy import Policy
from kepfair.lottery.recount import failures_of
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool
from kepfair.programme.settings import GUARANTEES, LISTS, Change, changes_between
from kepfair.programme.state import Additions, WhatIf
from kepfair.programme.what_ifs import what_if_policy, what_if_pool
from kepfair.reports.labels import programme_labels, ratio
from kepfair.reports.member_words import member_labels
from kepfair.reports.policy_words import plain_name, policy_title

NO_CHANGE = "no change from the programme as it is now"
_CAPS = {"max_cycle": "longest cycle", "max_chain": "longest chain"}
# For each switch, the words for off and for on.
_SWITCHES = {
    "maximal": ("harmless exchanges may be left out", "no harmless exchange left out"),
    "even_ties": (
        "patients in the same position may get different chances",
        "same chance for patients in the same position",
    ),
}
# For the other settings, the words for one that is cleared and for one that is set.
_OTHERS = {
    "scheme": ("another way to weigh fairness against transplants",) * 2,
    "criteria": ("no criteria for ranking plans", "other criteria for ranking plans"),
    "points": ("no allocation points", "other allocation points"),
    "claims": ("no extra weight for any patient", "other extra weights for patients"),
    "failure_bands": ("other failure rates by PRA",) * 2,
    "members": ("no centres or countries", "other centres or countries"),
}
# For each list, its noun, and the words for an item that is added and for one that is removed.
_LISTED = {
    "must_match": ("patient", "who must be matched", "who need not be matched"),
    "ruled_out": ("transplant", "ruled out", "allowed again"),
    "floors": ("minimum", "set for a group", "for a group removed"),
    "capacities": ("limit", "set for a centre or country", "removed for a centre or country"),
    "barred": ("ban", "set between centres or countries", "lifted between centres or countries"),
    "balances": ("balance", "of kidneys owed changed", "of kidneys owed cleared"),
}


def what_if_changes(what_if: WhatIf, pool: Pool, policy: Policy) -> str:
    """A change that has since become a fact, or whose patient has left, is not among them."""
    own_pool = what_if_pool(what_if, pool)
    own = what_if_policy(what_if, policy, own_pool)
    twin = what_if_policy(WhatIf("", additions=what_if.additions), policy, own_pool)
    changes = changes_between(twin, own)
    parts = [*_people(what_if, pool, own_pool), *_added(what_if.additions, own_pool)]
    parts += _lists(changes)
    parts += [_setting(change, own) for change in changes if change.setting not in LISTS]
    return "; ".join(dict.fromkeys(parts)) or NO_CHANGE


def what_if_asks(what_if: WhatIf, pool: Pool) -> str:
    """What the programme would have to find for it, if anything."""
    return " and ".join(_added(what_if.additions, pool))


def _people(what_if: WhatIf, pool: Pool, own: Pool) -> Iterator[str]:
    left = {patient.id for patient in pool.patients if patient.id not in own.patient_by_id}
    donors = [d for d in pool.donors if d.id not in own.donor_by_id and d.patient not in left]
    gone = {
        "patient": len(left),
        "altruist": sum(donor.patient is None for donor in donors),
        "paired donor": sum(donor.patient is not None for donor in donors),
        "transplant": sum(arc in pool.transplant_by_ids for arc in what_if.transplants),
    }
    if without := " and ".join(counted(count, noun) for noun, count in gone.items() if count):
        yield f"without {without}"


def _added(additions: Additions, pool: Pool) -> Iterator[str]:
    more = {
        "more altruist": additions.altruists,
        "more pair": additions.pairs,
        "more compatible pair": additions.compatible_pairs,
    }
    yield from (counted(count, noun) for noun, count in more.items() if count)
    if across := sum(name in pool.patient_by_id for name in additions.across_groups):
        yield f"donors of any blood group for {counted(across, 'patient')}"


def _lists(changes: list[Change]) -> Iterator[str]:
    kinds = Counter((c.setting, c.after is None) for c in changes if c.setting in LISTS)
    for (setting, is_removed), count in kinds.items():
        noun, added, removed = _LISTED[setting]
        yield f"{counted(count, noun)} {removed if is_removed else added}"


def _setting(change: Change, own: Policy) -> str:
    name, value = change.setting, getattr(own, change.setting)
    if name in _CAPS:
        return f"{_CAPS[name]} {value} instead of {change.before}"
    if name in _SWITCHES:
        return _SWITCHES[name][value]
    if name in GUARANTEES and value is not None:
        alone = Policy(members=own.members, **{name: value})
        return member_labels(alone)[-1]
    if name in ("failure", "dropout", "recourse"):
        return ", ".join(programme_labels(failures_of(own))) or "no failures"
    words = {
        "concept": plain_name(policy_title(own)),
        "weights": f"transplants and fairness weighted {ratio(own.weights)}",
        "max_loss": "no loss limit" if value is None else f"a loss limit of {value}",
        "utility": "transplants counted by " + ("score" if value == "score" else "number"),
        "compatible_pairs": "compatible pairs " + ("taken in" if value else "like any other pair"),
        "better_by": f"a kidney must be better by {own.better_by:g} for a compatible pair",
        "no_member_loses": "a centre or country may lose by sharing the pool",
        "max_imbalance": "no limit on the difference between kidneys given and received",
        "priority": "other patients with priority",
    }
    if name in _OTHERS:
        return _OTHERS[name][bool(value)]
    return words.get(name) or f"{'other' if value else 'no'} {name.replace('_', ' ')}"
