"""A team with somebody in each role, and a programme whose ids and notes are easy to spot."""

from dataclasses import replace

from kepfair import Floor, Policy, Priority, Programme
from kepfair.pool.model import Donor, Patient, Pool, Transplant
from kepfair.programme.draws import draw_officially
from kepfair.programme.state import WhatIf
from kepfair.programme.what_ifs import add_what_if
from tests.programme.filled import OWNER, checked, sealed, start, with_team
from tests.programme.two_rounds import POOL

COLLEAGUES = {role: f"{role}@example.org" for role in ("viewer", "coordinator", "approver")}
ADDRESSES = COLLEAGUES | {"owner": OWNER}
VIEWER, COORDINATOR, APPROVER = COLLEAGUES.values()

# Every id, and all that users type about people, has this in it.
SECRET = "secret"
SECRET_POOL = Pool(
    [Patient(SECRET + p.id, pra=p.pra, attributes={"name": SECRET + p.id}) for p in POOL.patients],
    [Donor(SECRET + d.id, d.patient and SECRET + d.patient) for d in POOL.donors],
    [Transplant(SECRET + t.donor, SECRET + t.patient) for t in POOL.compatibilities],
)
SECRET_POLICY = Policy(
    "aristotle",
    must_match=["secretP1"],
    priority=Priority(patients=["secretP3"]),
    floors=[Floor("name", "secretP2", 0.5)],
)


def with_secrets(store):
    """A programme that has been through a round, with a line of most kinds in its log."""
    opened = start(store.create(OWNER, "Shared"), SECRET_POOL, SECRET_POLICY)
    programme = Programme(with_team(opened, **COLLEAGUES))
    programme.rule_out("secretD5", "secretP6", "secretP6 is too small")
    programme.hold("secretP7 has a fever", patient="secretP7")
    add_what_if(opened, WhatIf("Without secretP4", patients=("secretP4",)))
    patients = [replace(p, pra=50) if p.id == "secretP6" else p for p in SECRET_POOL.patients]
    programme.correct(Pool(patients, SECRET_POOL.donors, SECRET_POOL.compatibilities))
    seal = sealed(opened)
    draw_officially(opened, seal, "6")
    draw_officially(opened, seal, "7", after=1, reason="secretP3 objected")
    programme.repair(withdrawn=["secretP5"])
    programme.record()
    checked(opened)
    return opened
