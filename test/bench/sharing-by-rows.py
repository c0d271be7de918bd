"""What the sharing model's fit would cost a Python user who has no closed form.

Such a user gives each row to SLSQP, inside `least_squares`. That would run for many minutes, so this
counts the passes over the rows that `least_squares` makes on the closed form, and times SLSQP on a
sample of rows. Both are generous: the fit has one start and a sparse Jacobian, and each solve has
exact gradients and starts from its optimum at a nearby rho.

    sharing-by-rows.py DECISIONS.csv MIN_RHO MAX_RHO     prints the counts and times as JSON
"""

import json
import sys
import time

import numpy as np
from scipy.optimize import least_squares, minimize
from scipy.sparse import csr_matrix
from scipy.special import expit

SAMPLE = 300
# A solve starts from its optimum at a rho this much lower.
NEARBY = 0.01
# The fit stops at this relative gain, which is about the precision of ours.
TOLERANCE = 1e-6

table = np.genfromtxt(sys.argv[1], delimiter=",", names=True)
low, high = (float(bound) for bound in sys.argv[2:4])
_, person = np.unique(table["id"], return_inverse=True)
most = np.stack([table["max_self"], table["max_other"]])
seen = np.stack([table["self"], table["other"]])
rows, people, passes = len(person), person.max() + 1, 0


def shares(rho, log_odds):
    kept = expit((log_odds[person] + rho * np.log(most[0] / most[1])) / (1 - rho))
    return np.stack([kept, 1 - kept])


def residuals(unknowns):
    global passes
    passes += 1
    return (most * shares(unknowns[0], unknowns[1:]) - seen).ravel()


def solve(row, rho, weight, start):
    factors = np.array([weight, 1 - weight]) * (most[:, row] / most[:, row].max()) ** rho
    return minimize(
        lambda share: (-factors @ share**rho / rho, -factors * share ** (rho - 1)),
        start,
        jac=True,
        method="SLSQP",
        bounds=[(1e-9, 1)] * 2,
        constraints={"type": "ineq", "fun": lambda s: 1 - s.sum(), "jac": lambda _: -np.ones(2)},
        tol=1e-10,
    ).x


entries = np.arange(2 * rows)
places = (np.tile(entries, 2), np.concatenate([0 * entries, 1 + np.tile(person, 2)]))
found = least_squares(
    residuals,
    np.append((low + high) / 2, np.zeros(people)),
    bounds=(np.append(low, np.full(people, -30)), np.append(high, np.full(people, 30))),
    jac_sparsity=csr_matrix((np.ones(4 * rows), places)),
    ftol=TOLERANCE,
)
rho, log_odds = found.x[0], found.x[1:]
sample = np.linspace(0, rows - 1, SAMPLE).astype(int)
starts, exact = shares(rho - NEARBY, log_odds), shares(rho, log_odds)
began = time.perf_counter()
solved = [solve(row, rho, expit(log_odds[person[row]]), starts[:, row]) for row in sample]
each = (time.perf_counter() - began) / SAMPLE
error = np.abs(np.array(solved).T - exact[:, sample]).max()
print(json.dumps({"rows": rows, "passes": passes, "sample": SAMPLE, "each": each, "error": error}))
