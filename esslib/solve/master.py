"""The master problem: the first stage, and an estimate θ_s of each scenario's cost.

minimise   first-stage cost + Σ_s weight_s · θ_s     with θ_s above every cut of scenario s
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .highs import Program
from .matrix import Rows
from .subproblem import Cut
from .template import FirstStage

SIZE = 1000.0  # of the scaled objective; there HiGHS's absolute tolerances are small but attainable
MOST_NODES = 200  # of a search within a box, which need not prove anything
STEEPEST = 1e6  # of the scaled cuts
Box = tuple[np.ndarray, np.ndarray]  # a lower and an upper bound for each first-stage variable


class Proposal(NamedTuple):
    """The point that the cuts make cheapest, and the lower bound that they prove."""

    point: np.ndarray
    bound: float


class Master:
    """Costs come and go in the problem's own money. `floors` bound each scenario's from below."""

    def __init__(self, first: FirstStage, weights: np.ndarray, floors: np.ndarray) -> None:
        self.first, self.weights, self.floors = first, weights, floors
        self.rounds: list[Sequence[Cut]] = []
        self._rescale(abs(first.cost).sum() + abs(weights @ np.where(floors > -np.inf, floors, 0)))
        self.least_size = np.inf

    def add(self, cuts: Sequence[Cut]) -> float:
        """Take one cut from each scenario at a point, and give the point's cost."""
        self.rounds.append(cuts)
        cost = np.inf
        if all(cut.feasible for cut in cuts):
            terms = [self.first.cost @ cuts[0].at, self.first.offset]
            terms += [weight * cut.value for weight, cut in zip(self.weights, cuts, strict=True)]
            cost, self.least_size = sum(terms), min(self.least_size, sum(map(abs, terms)))
            if not 1 / 16 < max(self.least_size, 1) / SIZE / self.unit < 16:
                self._rescale(self.least_size)
                return cost
        self.program.add_rows(self._rows(cuts))
        return cost

    def solve(
        self,
        integer: bool,
        gap: float = 0.0,
        box: Box | None = None,
        enough: Callable[[float], bool] = lambda _: False,
    ) -> Proposal | None:
        """The most promising point, or None if the cuts leave none.

        With a `box`, the integers keep to it, and the bound holds only there. A MILP stops
        early if its bound is `enough`.
        """
        program = self.program
        if integer:
            program = program.copy()
            self._make_integer(program, box)
            program.set(mip_rel_gap=gap)
            program.watch(lambda bound: enough(bound * self.unit))
        if not (solution := program.solve()):
            return None
        return Proposal(self._point(program, solution.x), solution.bound * self.unit)

    def nearest(
        self, centre: np.ndarray, level: float, integer: bool = False, box: Box | None = None
    ) -> np.ndarray | None:
        """The point nearest to a centre that the cuts price at `level` or less, if there is one.

        The distance is the money that changes hands, so a step moves few variables. With a `box`,
        the integers keep to it.
        """
        first, program, size = self.first, self.program.copy(), len(centre)
        most = np.array([(level - first.offset) / self.unit])
        program.add_rows(Rows(sparse.csr_array(self.cost[None]), np.full(1, -np.inf), most))
        weight, span = abs(self.cost[:size]), (first.upper - first.lower) / self.scale
        weight = weight + 1e-3 * (weight.mean() or 1) / np.clip(span, 1, 1e4)

        # |x − centre| is x − centre, plus twice the amount by which x is below the centre.
        inner = np.flatnonzero(centre > first.lower)
        endless = np.full(len(inner), np.inf)
        program.set_cost(np.append(weight, np.zeros(len(self.weights))))
        program.add_columns(2 * weight[inner], np.zeros(len(inner)), endless)
        below = sparse.eye_array(len(self.cost), format="csr")[inner], sparse.eye_array(len(inner))
        program.add_rows(Rows(sparse.hstack(below).tocsr(), (centre / self.scale)[inner], endless))
        if integer:
            self._make_integer(program, box)
        solution = program.solve()
        return self._point(program, solution.x) if solution else None

    def copy(self, integers_at: np.ndarray | None = None) -> "Master":
        """A master with the same cuts, and perhaps with its integers held as at a point."""
        first = self.first
        if integers_at is not None:
            lower, upper = (np.where(first.integer, integers_at, end) for end in first[2:4])
            first = first._replace(lower=lower, upper=upper)
        twin = Master(first, self.weights, self.floors)
        twin.rounds, twin.least_size = list(self.rounds), self.least_size
        twin._rescale(self.unit * SIZE)
        return twin

    def integers_at_least(self, target: float, gap: float) -> np.ndarray:
        """The integers that are at their lower bound wherever the cuts allow less than `target`."""
        first, trial = self.first, self.copy()
        unused = first.integer & np.isfinite(first.lower)
        while unused.any():
            one_more = np.array([first.lower[unused].sum() + 1])
            trial.program.add_rows(
                Rows(sparse.csr_array(1.0 * unused[None]), one_more, one_more + np.inf)
            )
            proposal = trial.solve(integer=True, gap=gap)
            if not proposal or proposal.bound >= target:
                break
            unused &= proposal.point == first.lower
        return unused

    def _make_integer(self, program: Program, box: Box | None) -> None:
        program.set_integers(integers := np.flatnonzero(self.first.integer))
        if box:
            program.set(mip_max_nodes=MOST_NODES)
            program.set_bounds(integers, box[0][integers], box[1][integers])

    def _point(self, program: Program, x: np.ndarray) -> np.ndarray:
        if (exact := program.rounded(x)) is None:
            exact = x
            exact[program.integers] = x[program.integers].round()
        point = exact[: len(self.scale)] * self.scale
        return np.clip(np.where(abs(point) < 1e-9, 0, point), self.first.lower, self.first.upper)

    def _rescale(self, size: float) -> None:
        """State the program anew, in units that suit an objective of this size."""
        first, total = self.first, self.weights.sum()
        self.unit = max(size, 1.0) / SIZE
        too_steep = np.maximum(abs(first.cost) / self.unit / SIZE, 1)
        self.scale = np.where(first.integer, 1, 1 / too_steep)  # a point is scale · x
        self.cost = np.append(first.cost * self.scale / self.unit, self.weights / total)
        lower = np.append(first.lower / self.scale, self.floors * total / self.unit)
        upper = np.append(first.upper / self.scale, np.full(len(self.weights), np.inf))
        self.program = Program(self.cost, lower, upper, first.offset / self.unit)
        scaled = sparse.csr_array(first.rows.matrix.multiply(self.scale))
        self.program.add_rows(first.rows._replace(matrix=scaled))
        for cuts in self.rounds:
            self.program.add_rows(self._rows(cuts))
        # On a MILP this small, HiGHS's heuristics take longer than its search.
        for heuristic in ("feasibility_jump", "rins", "rens", "root_reduced_cost"):
            self.program.set(**{f"mip_heuristic_run_{heuristic}": False})
        self.program.set(mip_allow_restart=False, mip_feasibility_tolerance=1e-8)

    def _rows(self, cuts: Sequence[Cut]) -> Rows:
        """θ_s − slopes · x ≥ level. A feasibility cut has no θ."""
        feasible = np.array([cut.feasible for cut in cuts])
        unit = np.where(feasible, self.unit / self.weights.sum(), 1.0)
        slopes = np.array([cut.gradient for cut in cuts]) / unit[:, None]
        level = np.array([cut.value for cut in cuts]) / unit - slopes @ cuts[0].at
        slopes *= self.scale

        # HiGHS proves false bounds from very steep rows. A blend of a cut and the floor is valid.
        steepness = abs(slopes).max(axis=1, initial=0)
        steep = feasible & (steepness > STEEPEST) & (self.floors > -np.inf)
        share, floor = STEEPEST / steepness[steep], (self.floors / unit)[steep]
        slopes[steep] *= share[:, None]
        level[steep] = floor + share * (level[steep] - floor)
        blocks = sparse.csr_array(-slopes), sparse.diags_array(1.0 * feasible)
        return Rows(sparse.hstack(blocks, format="csr"), level, np.full(len(cuts), np.inf))
