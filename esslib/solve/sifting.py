"""Sifting: an LP with far more columns than rows is solved on the few columns that move.

The others rest at a bound, outside HiGHS. After each solve their reduced costs show whether any of
them should move, and those come back in. So the answer is that of the whole LP.
"""

from typing import Any

import numpy as np
from scipy import sparse

from .highs import Program, Solution
from .matrix import Rows, stacked, widened

WIDE = 8000  # columns; sifting pays only with more
NEAR = 0.1  # the share of columns with the smallest reduced costs, which stay in
PATIENCE = 4  # the solves for which a column stays in after it last moved
WORTHWHILE = 0.3  # the share of the columns in HiGHS that must be ready to leave, before any do
DUAL_TOLERANCE = 1e-7  # HiGHS's own


class SiftedProgram(Program):
    """HiGHS has the columns that are `inside`, in that order. `x` has where the others rest.

    `still` counts the solves since each column last moved.
    """

    def __init__(self, offset: float) -> None:
        self.cost, self.lower, self.upper, self.x, self._duals = np.empty((5, 0))
        self.inside, self.still = np.empty((2, 0), int)
        self.rows = Rows(sparse.csr_array((0, 0)), np.empty(0), np.empty(0))
        super().__init__(np.empty(0), np.empty(0), np.empty(0), offset)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows.matrix.shape

    def add_columns(
        self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray, entries: Any = None
    ) -> None:
        super().add_columns(cost, lower, upper, entries)
        old, new = self.rows.matrix, len(self.cost) + np.arange(len(cost))
        self.inside, self.still = np.append(self.inside, new), np.append(self.still, 0 * new)
        self.cost, self.x = np.append(self.cost, cost), np.append(self.x, 0 * cost)
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        if entries is None:
            self.rows = self.rows._replace(matrix=widened(old, len(self.cost)))
        else:
            self.rows = self.rows._replace(matrix=sparse.hstack([old, entries], format="csr"))

    def add_rows(self, rows: Rows) -> None:
        place = np.full(len(self.cost), -1)
        place[self.inside] = np.arange(len(self.inside))
        super().add_rows(rows.renumbered(place, len(self.inside), self._resting_values()))
        self.rows = stacked(self.rows, rows)

    def set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        changed = np.zeros(len(self.cost), bool)
        changed[columns] = (self.lower[columns] != lower) | (self.upper[columns] != upper)
        self.lower[columns], self.upper[columns] = lower, upper
        at = np.flatnonzero(changed[self.inside])
        super().set_bounds(at, self.lower[self.inside[at]], self.upper[self.inside[at]])
        self._bring_in(np.flatnonzero(changed & self._is_resting()))

    def set_cost(self, cost: np.ndarray) -> None:
        self.cost[: len(cost)] = cost
        super().set_cost(self.cost[self.inside])

    def delete_rows(self, rows: np.ndarray) -> None:
        if len(rows):
            super().delete_rows(rows)
            self.rows = self.rows.take(np.delete(np.arange(self.shape[0]), rows))

    def delete_columns(self, columns: np.ndarray) -> None:
        kept = np.ones(len(self.cost), bool)
        kept[columns] = False
        super().delete_columns(np.flatnonzero(~kept[self.inside]))
        self.inside = (kept.cumsum() - 1)[self.inside[kept[self.inside]]]
        self.rows = self.rows._replace(matrix=self.rows.matrix[:, kept])
        self.cost, self.lower, self.upper = self.cost[kept], self.lower[kept], self.upper[kept]
        self.x, self.still = self.x[kept], self.still[kept]
        self._move_the_sides()

    def solve(self) -> Solution | None:
        while True:
            solution, resting = super().solve(), self._is_resting()
            if not solution and not resting.any():
                return None
            if not solution:
                self._bring_in(np.flatnonzero(resting))
                continue
            self._duals = super().duals()
            reduced_costs = self.reduced_costs()
            gain = np.where(self.x > self.lower, reduced_costs, -reduced_costs)
            if not (paying := resting & (gain > DUAL_TOLERANCE) & (self.lower < self.upper)).any():
                break
            self._bring_in(np.flatnonzero(paying))
        moved = abs(self.x[self.inside] - solution.x) > 1e-9
        self.still[self.inside] = (self.still[self.inside] + 1) * ~moved
        self.x[self.inside] = solution.x
        value = solution.value + self.cost @ self._resting_values()
        self._let_rest(abs(reduced_costs))
        return Solution(self.x.copy(), value, value)

    def duals(self) -> np.ndarray:
        return self._duals.copy()  # HiGHS forgets them when columns leave

    def reduced_costs(self) -> np.ndarray:
        return self.cost - self.duals() @ self.rows.matrix

    def elastic(self, rows: np.ndarray, weights: np.ndarray) -> Program:
        self._bring_in(np.flatnonzero(self._is_resting()))
        return super().elastic(rows, weights)

    def _let_rest(self, margins: np.ndarray) -> None:
        """Take out the columns that have long been still, if that makes the LP much smaller."""
        calm = (self.still > PATIENCE) & ((self.x == self.lower) | (self.x == self.upper))
        calm &= margins > max(np.quantile(margins, NEAR), DUAL_TOLERANCE)
        if (leaving := calm[self.inside]).mean() > WORTHWHILE:
            super().delete_columns(np.flatnonzero(leaving))
            self.inside = self.inside[~leaving]
            self._move_the_sides()

    def _bring_in(self, columns: np.ndarray) -> None:
        if len(columns):
            bounds = self.lower[columns], self.upper[columns]
            super().add_columns(self.cost[columns], *bounds, self.rows.matrix[:, columns])
            self.inside, self.still[columns] = np.append(self.inside, columns), 0
            self._move_the_sides()

    def _move_the_sides(self) -> None:
        """HiGHS's rows are the whole ones, less what the resting columns put into them."""
        matrix, lower, upper = self.rows
        shift = matrix @ self._resting_values()
        self.highs.changeRowsBounds(len(shift), np.arange(len(shift)), lower - shift, upper - shift)

    def _is_resting(self) -> np.ndarray:
        resting = np.ones(len(self.cost), bool)
        resting[self.inside] = False
        return resting

    def _resting_values(self) -> np.ndarray:
        return self.x * self._is_resting()
