"""From the sample of three countries to a draw in which no member loses, and on into round 2."""

import csv
from collections import Counter

from playwright.sync_api import expect

from kepfair.cli import main
from kepfair.samples import app_folder, sample_pool
from tests.browser.test_journey import column, sheet_rows

POOL = sample_pool("countries")


def home(person, place):
    """A patient's or an altruist's own, and for any other donor their patient's."""
    donor = POOL.donor_by_id.get(person)
    if donor and not donor.patient:
        return donor.attributes[place]
    return POOL.patient_by_id[donor.patient if donor else person].attributes[place]


def listed(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def balances_of(plan, missed=None):
    balances = dict.fromkeys(("Eastland", "Northland", "Westland"), 0)
    for row in (row for row in plan if row is not missed):
        balances[home(row["donor"], "country")] += 1
        balances[home(row["patient"], "country")] -= 1
    return balances


def test_no_member_loses_and_balances_carry_over(app):
    app.sample("Three countries")
    app.go("Scheme")
    app.click("Find the lottery")
    app.see("A centre or country would do better alone.")
    app.go("Programme")
    app.choose("Each gets at least what it would alone", "In every plan")
    app.go("Scheme")
    app.headline()
    app.tab("Centres or countries")
    app.see("In every draw, each centre or country gets at least what it could have alone.")
    rows = app.rows("Alone")
    alone = {name: int(k) for name, k in column(rows, "Centre or country", "Alone").items()}
    assert alone == {"Eastland": 6, "Northland": 6, "Westland": 0}
    app.click("Work out what each rule costs")
    app.see("and takes away the chance of")

    app.go("Draw")
    app.confirm()
    app.seal("Saturday")
    app.draw("4 8 15")
    plan = listed(app.download("CSV"))
    received = Counter(home(row["patient"], "country") for row in plan)
    assert all(received[name] >= least for name, least in alone.items())
    assert all(
        row[f"{who}_centre"] == home(row[who], "centre")
        for row in plan
        for who in ("donor", "patient")
    )
    app.expand("Files for an auditor")
    record, lottery = app.download("Record (JSON)"), app.download("Lottery file of this draw")
    assert (
        main(
            [
                "verify",
                str(record),
                str(lottery),
                "--pool",
                str(app_folder() / "data/countries.csv"),
            ]
        )
        == 0
    )
    app.expand("Each centre's own list")
    app.choose("Centre", "Dunmere")
    own = {r["exchange"] for r in plan if "Dunmere" in (r["donor_centre"], r["patient_centre"])}
    theirs = listed(app.download("This centre's list as CSV"))
    assert [r["patient"] for r in theirs] == [r["patient"] for r in plan if r["exchange"] in own]

    # One kidney that should have crossed a border does not, so that the plan alone would mislead.
    missed = next(
        r for r in plan if any(balances_of([r]).values()) and any(balances_of(plan, r).values())
    )
    app.expand("Record what took place")
    app.pick(
        "Transplants that did not take place",
        f"donor {missed['donor']} to patient {missed['patient']}",
    )
    app.tick("The rest of their exchanges went ahead")
    app.click("Record it")
    app.click("Start round 2")
    balances = balances_of(plan, missed)
    app.go("Draw")
    app.tab("Balances")
    assert (
        column(sheet_rows(app.download("Ledger as Excel"), "Ledger"), "Member", "Balance")
        == balances
    )

    app.go("Programme")
    expect(app.field("Each gets at least what it would alone")).to_have_value("In every plan")
    owed = ", ".join(f"{name} {balance:+d}" for name, balance in balances.items() if balance)
    app.see(f"Balances from earlier rounds: {owed.replace('-', '−')}.")
