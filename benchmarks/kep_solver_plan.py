"""Time one utilitarian plan in kep_solver. This runs in kep_solver's own environment."""

import json
import sys
import time

from kep_solver.fileio import read_json
from kep_solver.model import PICEF, TransplantCount
from kep_solver.programme import Programme

instance = read_json(sys.argv[1])
# Its chain cap counts the altruist, so 4 is our 3.
programme = Programme([TransplantCount()], 3, 4, "benchmark", full_details=False, model=PICEF)
start = time.perf_counter()
solution, _ = programme.solve_single(instance)
seconds = time.perf_counter() - start
# It also counts each altruist's gift to the waiting list.
altruists = sum(donor.NDD for donor in instance.allDonors())
print(json.dumps({"seconds": seconds, "transplants": round(solution.values[0]) - altruists}))
