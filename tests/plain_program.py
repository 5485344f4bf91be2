"""An optimisation problem written a row at a time, for the second implementation of the model."""

import math

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog


class PlainProgram:
    """Rows are lists of (coefficient, column). With `products` of two columns it is solved by IPOPT."""

    def __init__(self):
        self.cost, self.bounds, self.rows = [], [], {"ub": [], "eq": []}
        self.products = []

    def column(self, cost=0, most=math.nan, least=0):
        self.cost.append(cost)
        self.bounds.append((-math.inf if least is None else least, math.inf if math.isnan(most) else most))
        return len(self.cost) - 1

    def fixed(self, value):
        return self.column(0, value, value)

    def at_most(self, terms, limit, products=()):
        self.products += [(len(self.rows["ub"]), *product) for product in products if product[0]]
        self.rows["ub"].append((terms, limit))

    def at_least(self, terms, limit):
        self.at_most([(-value, column) for value, column in terms], -limit)

    def equal(self, terms, limit):
        self.rows["eq"].append((terms, limit))

    def solve(self):
        matrices = {}
        for kind, rows in self.rows.items():
            entries = [(value, i, j) for i, (terms, _) in enumerate(rows) for value, j in terms]
            if entries:
                values, *where = zip(*entries, strict=True)
                matrices[f"A_{kind}"] = sp.coo_array((values, where), (len(rows), len(self.cost)), float)
                matrices[f"b_{kind}"] = [limit for _, limit in rows]
        answer = linprog(self.cost, bounds=self.bounds, **matrices)
        assert answer.status == 0, answer.message
        self.values = answer.x
        return self._ipopt(answer, **matrices) if self.products else answer.fun

    def paid(self, columns):
        """What each of these columns costs in the solution of the linear rows."""
        return np.array([self.cost[column] * self.values[column] for column in columns])

    def _ipopt(self, start, A_ub, b_ub, A_eq, b_eq):
        import casadi

        x, scale = casadi.SX.sym("x", len(self.cost)), 1e4 / max(abs(start.fun), 1)
        rows = casadi.DM(sp.csc_matrix(sp.vstack([A_ub, A_eq]))) @ x
        for row, value, one, other in self.products:
            rows[row] += value * x[one] * x[other]
        options = {"print_level": 0, "sb": "yes", "tol": 1e-9, "bound_relax_factor": 1e-11}
        problem = {"x": x, "f": casadi.dot(casadi.DM(self.cost) * scale, x), "g": rows}
        solver = casadi.nlpsol("nlp", "ipopt", problem, {"ipopt": options, "print_time": False})
        least, most = np.transpose(self.bounds)
        answer = solver(x0=start.x, lbx=least, ubx=most, lbg=[-math.inf] * len(b_ub) + b_eq, ubg=b_ub + b_eq)
        assert solver.stats()["success"], solver.stats()["return_status"]
        return float(answer["f"]) / scale
