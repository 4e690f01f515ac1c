"""A programme's team: who has which role, and whether seals need a second person."""

import re
from dataclasses import replace

from kepfair.errors import InputError
from kepfair.programme.log import Difference
from kepfair.programme.opened import OpenProgramme, conflict
from kepfair.programme.roles import ROLES, Permission, Role, permits

_ADDRESS = re.compile(r"[^\s@*,;<>]+@[^\s@*,;<>]+")


def add_person(programme: OpenProgramme, address: str, role: Role) -> None:
    """Give a role to somebody who has none, by the address that they sign in with."""
    address = parse_address(address)
    if known := programme.repository.team().get(address):
        raise InputError(
            f"{address} is this programme's {known} already. Change that role instead."
        )
    change_role(programme, address, None, role)


def change_role(
    programme: OpenProgramme, address: str, before: Role | None, after: Role | None
) -> None:
    """`before` is the role that the user saw. None stands for no place on the team."""
    if after is not None and after not in ROLES:
        raise InputError(f"There is no role {after}. Choose from: {', '.join(ROLES)}.")
    with programme.action(Permission.MANAGE) as action:
        team, state = action.rows.team(), action.state
        if team.get(address) == after:
            return
        if team.get(address) != before:
            raise conflict(f"The role of {address} was")
        if "owner" not in (team | {address: after}).values():
            raise InputError(
                "A programme must keep an owner, so nothing was saved. Make somebody else an owner "
                "first."
            )
        action.rows.put_role(address, after)
        if state.request and state.request.asked_by == address:
            is_void = state.request.is_void or not permits(after, Permission.EDIT)
            state = replace(state, request=replace(state.request, is_void=is_void))
        change = Difference(f"Role of {address}", before or "none", after or "none")
        action.save("Changed the team.", state, [change])


def require_second_person(programme: OpenProgramme, is_required: bool) -> None:
    """Say whether somebody else must approve each seal and each redraw."""
    with programme.action(Permission.MANAGE) as action:
        if action.state.needs_second_person == is_required:
            return
        roles = action.rows.team().values()
        if is_required and sum(permits(role, Permission.SEE_IDS) for role in roles) < 2:
            raise InputError(
                "Nobody could be the second person yet. Add an approver, a coordinator or another "
                "owner first."
            )
        state = replace(action.state, needs_second_person=is_required, request=None)
        action.save("Changed who may seal and redraw.", state)


def parse_address(text: str) -> str:
    """An e-mail address as sign-in gives it, which folds its case only if it is ASCII."""
    address = text.strip()
    if not (_ADDRESS.fullmatch(address) and address.isprintable()):
        raise InputError(
            f"“{address}” is not one e-mail address. Type the one that this person signs in with, "
            "such as name@example.org."
        )
    return address.lower() if address.isascii() else address
