"""The sharing model's least-squares fit, by a Python user who has derived its closed form.

With the weight w on their own payoff, a person keeps this share of the budget:

    expit(lean + rho / (1 - rho) * log(max_self / max_other)),   lean = logit(w) / (1 - rho)

Brent's method searches rho. At each value everybody's lean is found at once: the best of a grid,
since a person's loss can have several minima, and then bisection on the slope around it.

    sharing.py DECISIONS.csv MIN_RHO MAX_RHO     prints rho and the loss as JSON
    sharing.py --describe                        prints the libraries and the interpreter in use
"""

import json
import sys

import numpy as np
import scipy
from scipy.optimize import minimize_scalar
from scipy.special import expit

COLUMNS = ["id", "max_self", "max_other", "self", "other"]
# Puts grid points about as far apart as the logistic curve's bend is wide.
GRID = 25
# This far past every row's midpoint, all shares are within 1e-4 of a corner.
REACH = 10
# Leaves a lean within about 1e-4, and the loss, which is flat there, within about 1e-8.
BISECTIONS = 14
RHO_TOLERANCE = 1e-4


def read(path):
    """The columns, with each person's rows together."""
    with open(path) as file:
        header = file.readline().strip().split(",")
        rows = np.loadtxt(file, delimiter=",", usecols=[header.index(name) for name in COLUMNS])
    return rows[np.argsort(rows[:, 0], kind="stable")].T


def fit(ids, max_self, max_other, kept, given, bounds):
    _, firsts, person = np.unique(ids, return_index=True, return_inverse=True)
    log_price = np.log(max_self / max_other)
    # A row's squared distance is length * (share - target)^2, plus its distance from the line.
    length = max_self**2 + max_other**2
    target = (max_self * kept + max_other * (max_other - given)) / length
    off_line = np.sum((max_self * target - kept) ** 2 + (max_other * (1 - target) - given) ** 2)

    def loss(rho):
        tilt = rho / (1 - rho) * log_price
        grid, step = np.linspace(-1, 1, GRID, retstep=True)
        extent = np.abs(tilt).max() + REACH
        errors = length * (expit(extent * grid[:, None] + tilt) - target) ** 2
        lean = extent * grid[np.add.reduceat(errors, firsts, axis=1).argmin(axis=0)]
        for k in range(1, BISECTIONS + 1):
            share = expit(lean[person] + tilt)
            slope = np.add.reduceat(length * (share - target) * share * (1 - share), firsts)
            lean -= np.sign(slope) * extent * step / 2**k
        return (length @ (expit(lean[person] + tilt) - target) ** 2 + off_line) / len(ids)

    best = minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": RHO_TOLERANCE})
    return {"estimate": {"rho": best.x}, "loss": best.fun}


if sys.argv[1] == "--describe":
    libraries = f"NumPy {np.__version__}, SciPy {scipy.__version__}"
    print(json.dumps({"libraries": libraries, "python": sys.executable}))
else:
    print(json.dumps(fit(*read(sys.argv[1]), [float(bound) for bound in sys.argv[2:4]])))
