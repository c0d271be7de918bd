"""The paper's sampled loss, minimized as a capable Python user would.

SciPy's least_squares runs from eight random starts. Each evaluation solves the K weighted problems
in compiled code and gives every row its nearest solution through a k-d tree.

    baseline.py PROBLEM.json DECISIONS.csv     prints the estimate as JSON
    baseline.py --describe                     prints the libraries in use

On Debian: apt-get install python3-scipy python3-nlopt python3-threadpoolctl r-cran-quadprog
"""

import ctypes
import json
import os
import resource
import sys
import time

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial import cKDTree

STARTS = 8
# Debian ships Goldfarb and Idnani's method, which PyPI's quadprog wraps, only inside an R package.
QUADPROG = os.environ.get("QUADPROG_LIBRARY", "/usr/lib/R/site-library/quadprog/libs/quadprog.so")


class Quadprog:
    """Minimizes x'Hx/2 + c'x subject to Ax >= b, of which the first rows are equalities."""

    def __init__(self, A, equalities=0):
        m, n = A.shape
        r = min(m, n)
        self.routine = ctypes.CDLL(QUADPROG).qpgen2_
        self.H, self.d, self.x, self.b = np.zeros((n, n)), np.zeros(n), np.zeros(n), np.zeros(m)
        self.given, self.A, self.equalities = A, np.array(A, dtype=float), equalities
        self.status = np.zeros(1, np.int32)

        def ints(*values):
            return np.array(values, np.int32)

        # Buffers and pointers are made once, so that a solve costs little more than the call.
        self.buffers = [
            self.H, self.d, ints(n), ints(n), self.x, np.zeros(m), np.zeros(1), self.A, self.b,
            ints(n), ints(m), ints(equalities), ints(*[0] * m), ints(0), ints(0, 0),
            np.zeros(2 * n + r * (r + 5) // 2 + 2 * m + 1), self.status,
        ]  # fmt: skip
        self.pointers = [ctypes.c_void_p(buffer.ctypes.data) for buffer in self.buffers]

    def solve_each(self, hessians, costs, b):
        solutions = np.empty_like(costs)
        # The routine may flip the signs of an equality, in A and b together.
        self.A[:], self.b[:] = self.given, b
        for k, (H, d) in enumerate(zip(hessians, -costs)):
            self.H[:], self.d[:] = H, d
            self.routine(*self.pointers)
            if self.status[0] != 0:
                raise RuntimeError(f"quadprog failed with status {self.status[0]}")
            solutions[k] = self.x
        return solutions


def mix(w, first, second):
    return np.multiply.outer(w, first) + np.multiply.outer(1 - w, second)


def two_variables(w):
    """Section 6.2, as a function of the linear terms and the right-hand side."""
    qp = Quadprog(np.array([[-3.0, 1], [0, -1], [1, 0], [0, 1]]))
    hessians = mix(w, np.diag([1.0, 2]), np.diag([2.0, 1]))
    return lambda c, b: qp.solve_each(hessians, mix(w, c[:2], c[2:]), [*b, 0, 0])


def right_hand_side(w, _):
    solve = two_variables(w)
    return lambda b: solve([3, 1, -6, -5], b)


def objective_terms(w, _):
    solve = two_variables(w)
    return lambda c: solve(c, [-6, -3])


def portfolio(w, problem):
    Q, known = np.array(problem["covariance"]), problem["knownReturns"]
    n = len(Q)
    qp = Quadprog(np.vstack([np.ones(n), np.eye(n)]), equalities=1)
    # The method needs a definite Hessian, so risk keeps a trace of weight.
    hessians = np.multiply.outer(np.maximum(1 - w, 1e-6), 2 * Q)
    b = np.r_[1, np.zeros(n)]
    return lambda r: qp.solve_each(hessians, -np.outer(w, np.r_[r, known]), b)


def network(w, _):
    """Section 6.4 in the two pairs' detour shares, which leaves bounds as the only constraints."""
    import nlopt

    free = np.array([8.0, 9, 2, 6, 3, 3, 4])
    capacity = np.array([2000.0, 2000, 2000, 4000, 2000, 2500, 2500])
    direct = np.eye(7, 2)
    detour = np.array([[0, 0, 1, 1, 0, 1, 0], [0, 0, 0, 1, 1, 0, 1]]).T
    delay = 0.15 * free / capacity**4
    solver = nlopt.opt(nlopt.LD_SLSQP, 2)
    solver.set_lower_bounds(0)
    solver.set_upper_bounds(1)
    solver.set_xtol_abs(1e-8)
    solver.set_maxeval(200)
    last = np.full((len(w), 2), 0.3)

    def solve(demand):
        base, shift = direct @ demand, (detour - direct) * demand
        for k, weight in enumerate(w):
            unit = 1 / (10 * demand.sum() * (weight + (1 - weight) * demand.sum()))
            linear, steep, square = unit * weight * free, unit * weight * delay, unit * (1 - weight) * free

            def cost(shares, gradient):
                v = base + shift @ shares
                late, dirty = steep * v**4, square * v
                if gradient.size:
                    gradient[:] = (linear + 5 * late + 2 * dirty) @ shift
                return (linear + late + dirty) @ v

            solver.set_min_objective(cost)
            last[k] = solver.optimize(last[k])
        return base + last @ shift.T

    return solve


PROBLEMS = {"6.2.1": right_hand_side, "6.2.2": objective_terms, "6.3": portfolio, "6.4": network}


def fit(problem, rows):
    solve = PROBLEMS[problem["section"]](np.linspace(0, 1, problem["grid"]), problem)
    low, high = np.array(problem["bounds"], dtype=float).T
    steps = 1e-5 * (high - low)
    latest = {}

    def residuals(theta):
        points = solve(theta)
        nearest = cKDTree(points).query(rows)[1]
        latest.update(points=points, nearest=nearest)
        return (points[nearest] - rows).ravel()

    def jacobian(theta):
        # Called right after the residuals at the same point. A small step moves no row to another
        # solution, so differencing the solutions alone spares a search for each unknown.
        slopes = [(solve(theta + step) - latest["points"]) / step.sum() for step in np.diag(steps)]
        return np.stack(slopes, axis=-1)[latest["nearest"]].reshape(-1, len(theta))

    starts = np.random.default_rng(0).uniform(low, high, (STARTS, len(low)))
    found = [least_squares(residuals, start, jacobian, (low, high)) for start in starts]
    best = min(found, key=lambda result: result.cost)
    return {"estimate": best.x.tolist(), "loss": 2 * best.cost / len(rows)}


def peak_bytes():
    try:
        with open("/proc/self/status") as status:
            return 1024 * next(int(line.split()[1]) for line in status if "VmHWM" in line)
    except OSError:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def describe():
    import nlopt
    import scipy
    from threadpoolctl import threadpool_info

    ctypes.CDLL(QUADPROG)
    blas = [
        f"{info['internal_api']} {info['version']} "
        f"({info.get('architecture')} kernels, {info['num_threads']} threads)"
        for info in threadpool_info()
        if info["user_api"] == "blas"
    ]
    return ", ".join([f"SciPy {scipy.__version__}", f"NLopt {nlopt.__version__}", "quadprog", *blas[:1]])


def main(problem_path, decisions_path):
    with open(problem_path) as file:
        problem = json.load(file)
    rows = np.loadtxt(decisions_path, delimiter=",", skiprows=1, ndmin=2)
    seconds = []
    while not seconds or (sum(seconds) < problem["repeatFor"] and len(seconds) < 5):
        started = time.perf_counter()
        result = fit(problem, rows)
        seconds.append(time.perf_counter() - started)
    return {**result, "seconds": float(np.median(seconds)), "peakBytes": peak_bytes()}


if __name__ == "__main__":
    print(json.dumps(describe() if sys.argv[1:] == ["--describe"] else main(*sys.argv[1:])))
