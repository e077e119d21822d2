"""A linear or mixed-integer program that stays in HiGHS between solves."""

from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from ..errors import InputError
from .matrix import Rows

Status = highspy.HighsModelStatus
STOPPED = (Status.kInterrupt, Status.kSolutionLimit)
ANSWERED = (Status.kOptimal, Status.kInfeasible, *STOPPED)


class SolverError(RuntimeError):
    """HiGHS gave up, for numerical reasons."""


class Solution(NamedTuple):
    """A feasible point, its objective, and a proven lower bound on the optimum."""

    x: np.ndarray
    value: float
    bound: float


class Program:
    """Minimise cost · x + offset. An LP is solved again from its last basis."""

    def __init__(
        self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray, offset: float = 0.0
    ) -> None:
        self.highs: Any = highspy.Highs()  # its stubs lack some of its methods
        self.integers = np.empty(0, int)
        self.set(output_flag=False, threads=1, mip_abs_gap=0.0)
        self.highs.changeObjectiveOffset(offset)
        self.add_columns(cost, lower, upper)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return self.highs.getNumRow(), self.highs.getNumCol()

    def set(self, **options: Any) -> None:
        """Set HiGHS options."""
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def add_columns(
        self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray, entries: Any = None
    ) -> None:
        """Add columns, with their `entries` in the rows that there are, as a sparse matrix."""
        if entries is None:
            starts, rows, values = np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0)
        else:
            entries = entries.tocsc()
            starts, rows, values = entries.indptr, entries.indices, entries.data
        self.highs.addCols(len(cost), cost, lower, upper, len(values), starts, rows, values)

    def add_rows(self, rows: Rows) -> None:
        """Add rows."""
        a = rows.matrix
        status = self.highs.addRows(
            a.shape[0], rows.lower, rows.upper, a.nnz, a.indptr, a.indices, a.data
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused a constraint whose numbers are too large")

    def set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        """Change the bounds of some columns."""
        self.highs.changeColsBounds(len(columns), columns, lower, upper)

    def set_cost(self, cost: np.ndarray) -> None:
        """Change the costs of the first columns."""
        self.highs.changeColsCost(len(cost), np.arange(len(cost)), cost)

    def delete_rows(self, rows: np.ndarray) -> None:
        """Remove rows, given in rising order. Later rows move up."""
        self.highs.deleteRows(len(rows), rows)

    def delete_columns(self, columns: np.ndarray) -> None:
        """Remove columns of an LP, given in rising order. Later columns move up."""
        self.highs.deleteCols(len(columns), columns)

    def set_integers(self, columns: np.ndarray) -> None:
        """Make these the integer columns."""
        for chosen, kind in ((self.integers, 0), (columns, 1)):
            if len(chosen):
                kinds = np.full(len(chosen), kind, np.uint8)
                self.highs.changeColsIntegrality(len(chosen), chosen, kinds)
        self.integers = columns

    def copy(self) -> "Program":
        """The same program and options, with no basis and no watcher."""
        copy = Program(*np.empty((3, 0)))
        copy.highs.passOptions(self.highs.getOptions())
        copy.highs.passModel(self.highs.getLp())
        copy.integers = self.integers
        return copy

    def elastic(self, rows: np.ndarray, weights: np.ndarray) -> "Program":
        """A copy that may miss these rows, and minimises the weighted sum of the misses.

        Its last columns are the amounts by which each row falls short, then by which it is over.
        """
        copy, width, count = self.copy(), self.shape[1], 2 * len(rows)
        if (basis := self.highs.getBasis()).valid:
            copy.highs.setBasis(basis)
        copy.highs.changeObjectiveOffset(0.0)
        copy.set_cost(np.zeros(width))
        bounds, signs = (np.zeros(count), np.full(count, np.inf)), np.repeat([1.0, -1.0], len(rows))
        copy.highs.addCols(
            count, np.tile(weights, 2), *bounds, count, np.arange(count), np.tile(rows, 2), signs
        )
        return copy

    def with_integers_at(self, x: np.ndarray) -> "Program":
        """The LP that is left once every integer column is fixed at its nearest whole value."""
        lp, whole = self.copy(), x[self.integers].round()
        lp.set_bounds(self.integers, whole, whole)
        lp.set_integers(np.empty(0, int))
        return lp

    def rounded(self, x: np.ndarray) -> np.ndarray | None:
        """A solution of the MILP, made exactly integer. A binary of 1e-7 lets its partner leak."""
        if abs(x[self.integers] - x[self.integers].round()).max(initial=0) > 1e-10:
            if not (solution := self.with_integers_at(x).solve()):
                return None
            x = solution.x
        x = x.copy()
        x[self.integers] = x[self.integers].round()
        return x

    def start_from(self, values: np.ndarray) -> None:
        """Suggest values for the integer columns of a MILP."""
        self.highs.setSolution(len(values), self.integers.astype(np.int32), values)

    def watch(
        self,
        should_stop: Callable[[float], bool],
        on_solution: Callable[[np.ndarray], None] = lambda _: None,
    ) -> None:
        """Be asked, with a MILP's bound, whether to stop, and hear of each better solution."""
        self.highs.cbMipImprovingSolution.subscribe(
            lambda event: on_solution(np.array(event.data_out.mip_solution))
        )
        self.highs.cbMipInterrupt.subscribe(
            lambda event: event.interrupt(should_stop(event.data_out.mip_dual_bound))
        )

    def solve(self) -> Solution | None:
        """The best point found, or None if there is none."""
        self.highs.run()
        if self.highs.getModelStatus() not in ANSWERED:
            self.highs.clearSolver()  # a basis that went bad numerically is the usual cause
            self.set(presolve="off")  # and presolve cannot tell unbounded from infeasible
            self.highs.run()
        status, info = self.highs.getModelStatus(), self.highs.getInfo()
        if status in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
            raise InputError("the cost can fall without limit; expected bounds on added variables")
        if status not in ANSWERED:
            raise SolverError(f"HiGHS ended with: {self.highs.modelStatusToString(status)}")
        found = self.highs.getSolution()
        if status == Status.kInfeasible or not found.value_valid:
            return None
        value = info.objective_function_value
        bound = info.mip_dual_bound if len(self.integers) else value
        return Solution(np.array(found.col_value), value, bound)

    def reduced_costs(self) -> np.ndarray:
        """How an LP's optimum moves with the bound at which each column rests."""
        return np.array(self.highs.getSolution().col_dual)

    def duals(self) -> np.ndarray:
        """How an LP's optimum moves with the side at which each row rests."""
        return np.array(self.highs.getSolution().row_dual)

    def slack_rows(self) -> np.ndarray:
        """Which rows of an LP are basic, and so could go without moving its optimum."""
        basic = self.highs.getBasicVariables()[1]
        return np.isin(np.arange(self.shape[0]), -1 - basic[basic < 0])
