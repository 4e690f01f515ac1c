"""What-ifs. Each is applied to the programme as it is now, so none can go stale."""

from dataclasses import asdict, dataclass, replace

from kepfair.errors import InputError
from kepfair.fairness.policy import Policy
from kepfair.pool.across_groups import across_blood_groups
from kepfair.pool.changes import Person
from kepfair.pool.model import Pool
from kepfair.pool.newcomers import with_newcomers
from kepfair.programme.carrying import carried_pool
from kepfair.programme.log import difference_of
from kepfair.programme.opened import OpenProgramme, conflict
from kepfair.programme.policies import adopt_changes
from kepfair.programme.repository import require_text
from kepfair.programme.roles import Permission
from kepfair.programme.settings import RATES, changes_between, policy_for, with_changes
from kepfair.programme.state import WhatIf

# The number of pools on which a what-if with additions is tried.
SAMPLES = 10


@dataclass(frozen=True)
class Samples:
    """The pools of a what-if with additions, and what a reader of its result must be told."""

    pools: tuple[Pool, ...]
    caveat: str


def what_if_pool(what_if: WhatIf, pool: Pool) -> Pool:
    """The pool less what the what-if takes out."""
    if not (what_if.patients or what_if.donors or what_if.transplants):
        return pool
    gone = {Person("patient", name) for name in what_if.patients}
    gone |= {Person("donor", name) for name in what_if.donors}
    return carried_pool(pool, gone, failed=what_if.transplants)


def what_if_policy(what_if: WhatIf, policy: Policy, own_pool: Pool) -> Policy:
    own = policy_for(own_pool, with_changes(policy, what_if.changes))
    return replace(own, compatible_pairs=True) if what_if.additions.compatible_pairs else own


def what_if_samples(
    what_if: WhatIf, pool: Pool, count: int = SAMPLES, members: str | None = None
) -> Samples:
    """So many pools with the what-if's additions, or just one if nothing in it is drawn.

    Each newcomer has a value in the column of `members`.

    Raises:
        InputError: The programme as it is now cannot take them.
    """
    rest = what_if_pool(what_if, pool)
    more = asdict(what_if.additions)
    chosen = [name for name in more.pop("across_groups") if name in rest.patient_by_id]
    pools, places = [], [members] if members else []
    for seed in range(count):
        across = across_blood_groups(rest, chosen, seed=seed)
        pools.append(with_newcomers(across.pool, **more, seed=seed, places=places))
        if across.is_known and not (across.depends_on_seed or any(more.values())):
            break
    return Samples(tuple(pools), across.words if chosen else "")


def add_what_if(programme: OpenProgramme, what_if: WhatIf) -> None:
    what_if = replace(what_if, name=require_text(what_if.name, "The what-if's name"))
    with programme.action(Permission.EDIT) as action:
        state = action.state
        if what_if.name in (other.name for other in state.what_ifs):
            raise InputError(f"A what-if is already named {what_if.name}. Choose another name.")
        pool, across = action.current.pool, what_if.additions.across_groups
        pool.without((*what_if.patients, *across), what_if.donors)  # It refuses an unknown id.
        if what_if.additions:
            what_if_samples(what_if, pool, 1)  # It refuses an unfit pool.
        state = replace(state, what_ifs=(*state.what_ifs, what_if))
        action.save(f"Added the what-if “{what_if.name}”.", state)


def delete_what_if(programme: OpenProgramme, what_if: WhatIf) -> None:
    with programme.action(Permission.EDIT) as action:
        if what_if not in action.state.what_ifs:
            raise conflict("That what-if was")
        others = tuple(other for other in action.state.what_ifs if other != what_if)
        action.save(
            f"Deleted the what-if “{what_if.name}”.", replace(action.state, what_ifs=others)
        )


def adopt_what_if(programme: OpenProgramme, what_if: WhatIf) -> list[str]:
    """Take its choices and the rules that it adds. Return the facts that stay although it differs.

    One in which nothing fails stops the planning for failures, and the rates stay on record.
    """
    wanted = what_if_policy(what_if, programme.policy, programme.pool)
    changes = changes_between(programme.policy, wanted)
    plans = wanted.can_fail if any(change.setting in RATES for change in changes) else None
    adopt_changes(programme, f"Adopted the what-if “{what_if.name}”.", changes, plans)
    return [difference_of(change).subject for change in changes_between(programme.policy, wanted)]
