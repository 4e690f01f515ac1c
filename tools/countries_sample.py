"""Write the sample with three countries: `python -m tools.countries_sample data/countries.csv`."""

import sys
from dataclasses import replace
from itertools import cycle

from kepfair import Pool, generate_pool, write_pool

SEED = 29
# Patients are dealt out in this order, so Northland has half of them and Westland a fifth.
_CENTRES = {
    "Northland": ("Aldport", "Birchby", "Coldwick", "Aldport", "Birchby"),
    "Eastland": ("Dunmere", "Elmstead", "Dunmere"),
    "Westland": ("Fairholm", "Fairholm"),
}


def countries_pool(seed: int = SEED) -> Pool:
    """A generated pool in which each patient and altruist has a country and a centre."""
    pool = generate_pool(60, 3, profile="sparse", seed=seed)
    places = [{"country": k, "centre": c} for k, centres in _CENTRES.items() for c in centres]
    patients = [
        replace(patient, attributes={**patient.attributes, **place})
        for patient, place in zip(pool.patients, cycle(places))
    ]
    altruists = [
        replace(donor, attributes={**donor.attributes, **places[k]})
        for donor, k in zip(pool.altruists, (0, 5, 6), strict=True)
    ]
    paired = [donor for donor in pool.donors if donor.patient is not None]
    return Pool(patients, [*altruists, *paired], pool.compatibilities)


if __name__ == "__main__":
    write_pool(countries_pool(), sys.argv[1])
