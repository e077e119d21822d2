"""Benders decomposition (the multi-cut L-shaped method), with a subproblem for each scenario.

The subproblems are LP relaxations, so their cuts give a lower bound. Each phase runs only while
the gap is open:

1. a pass at the feasible first stage nearest to a first guess, which gives the first solution;
2. the level method at fractional points, which maps the landscape in short steps;
3. cuts at integer points, first near the best fractional one, whose recourse is then made feasible.

`refine.py` goes on from there if the relaxation of the either-or pairs leaves a gap.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from .diving import Schedule, restore
from .highs import SolverError
from .master import Box, Master
from .pool import Pool
from .sample import first_guess
from .search import Incumbent, Infeasible
from .subproblem import Subproblem

LEVEL = 0.4  # of the way from the lower bound to the cost of the best fractional point
FIRST_LEVEL = 0.15  # the same until the first milestone, where longer steps are better
MILESTONES = (0.03, 0.01, 0.005, 0.002)  # gaps of the relaxation at which its best point is rounded
MANY_INTEGERS = 500  # with more, the bound rises sooner by the level method than by branching
MOST_ROUNDINGS = 2  # of one fractional point; more would oscillate
MOST_STEPS = 100  # of the level method, towards one milestone


class Solved(NamedTuple):
    """A point, with a feasible recourse in every scenario, and its cost."""

    point: np.ndarray
    schedules: list[Schedule]
    cost: float


class Benders:
    """The subproblems, their master, and the best solution so far."""

    def __init__(self, pool: Pool) -> None:
        self.template, self.search, self.each = pool.template, pool.search, pool.each
        first, floors = self.template.first_stage, np.array(self.each(Subproblem.least_cost))
        self.master = Master(first, self.template.problem.weights, floors)
        self.pool = pool
        self.best: Solved | None = None
        # The cheapest of all points in the relaxation, and the cost of the cheapest integer one.
        self.centre, self.centre_cost = np.clip(0, first.lower, first.upper), np.inf
        self.integer_cost = np.inf
        self.lowest, self.highest = self.centre, self.centre  # of the points cut at
        self.visited: set[bytes] = set()

    def run(self) -> None:
        """Work until the gap is closed, or the relaxation is solved."""
        self._start()
        last = max(self.search.gap / 2, 1e-4)
        for tolerance in [*(each for each in MILESTONES if each > 1.5 * last), last]:
            self._cut_at_fractional_points(tolerance)
            self._round_the_centre(tolerance)
            unproven = max(self.integer_cost - self.search.lower_bound, 0)
            if self.template.pairs.limit.size and unproven < self.beyond_reach(self.integer_cost):
                return  # most of the gap is owed to the pairs
        if self.template.first_stage.integer.sum() > MANY_INTEGERS:
            self._cut_at_fractional_points(last / 3)
        self._cut_at_integer_points(0, (np.floor(self.lowest), np.ceil(self.highest)))
        self._cut_at_integer_points(0)

    def _start(self) -> None:
        """Cut at the allowed point nearest to a first guess, until every scenario can be run."""
        self.search.stage = "finding a first plan"
        self.centre = first_guess(self.pool, self.centre, FIRST_LEVEL)
        while self.integer_cost == np.inf:
            self.search.checkpoint()
            if (point := self.master.nearest(self.centre, np.inf, integer=True)) is None:
                raise Infeasible
            if not self._is_new(point):
                raise SolverError("a feasibility cut did not cut off its own point")
            self.integer_cost = self.cut(point)
        self.restore(self.centre, quickly=True)

    def _cut_at_fractional_points(self, tolerance: float) -> None:
        """From the best point, take the shortest step for which the cuts promise enough."""
        for _ in range(MOST_STEPS):
            self.search.stage = "finding where building pays"
            proposal, bound = self.propose(integer=False)
            room = self.centre_cost - bound
            if self.search.closed or room <= tolerance * max(abs(bound), 1):
                return
            level = FIRST_LEVEL if tolerance >= MILESTONES[0] else LEVEL
            point = self.master.nearest(self.centre, bound + level * room)
            self.cut(proposal if point is None else point)
            if self._would_close(self.centre_cost):
                self._round_the_centre(tolerance)

    def _cut_at_integer_points(
        self, tolerance: float, box: Box | None = None, most: float = np.inf
    ) -> None:
        """Follow the master's proposals, and restore the recourse where that is a clear gain."""
        search, unrestored = self.search, None
        while not search.closed and (most := most - 1) >= 0:
            search.stage = "comparing plans"
            point, bound = self.propose(integer=True, box=box, tolerance=tolerance)
            enough = self.negligible(self.integer_cost)
            if not self._would_close(bound):
                enough = max(enough, tolerance * abs(self.integer_cost))
            if search.closed or self.integer_cost - bound <= enough:
                break
            if tolerance and box and self._would_close(bound):
                point = self._rounded_upwards(point, bound, box)
            if not self._is_new(point):
                break
            if (cost := self.cut(point)) < self.integer_cost:
                gain, self.integer_cost, unrestored = self.integer_cost - cost, cost, point
                if not self.best or self._would_close(cost) or gain > search.gap / 4 * abs(cost):
                    self.restore(point, quickly=True)
                    unrestored = None
        if unrestored is not None and not search.closed:
            self.restore(unrestored, quickly=True)

    def _round_the_centre(self, tolerance: float) -> None:
        box = np.floor(self.centre), np.ceil(self.centre)
        self._cut_at_integer_points(tolerance, box, MOST_ROUNDINGS)

    def _rounded_upwards(self, point: np.ndarray, bound: float, box: Box) -> np.ndarray:
        """Give up half of what a proposal has to spare in closing the gap, to round less down.

        The cuts underrate the cost of doing with less, so their cheapest rounding seldom holds.
        """
        needed = min(self.integer_cost, self.search.lower_bound + self.search.gap * abs(bound))
        top = np.where(self.master.first.integer, box[1], self.centre)
        safer = self.master.nearest(top, (bound + needed) / 2, integer=True, box=box)
        return point if safer is None else self.propose(integer=True, box=(safer, safer))[0]

    def negligible(self, cost: float) -> float:
        """How far below a relaxed cost the bound may stay: further if that cannot close the gap."""
        allowed = self.search.gap * abs(cost)
        return float(np.clip(self.beyond_reach(cost) / 5, allowed / 50, allowed / 5))

    def beyond_reach(self, cost: float) -> float:
        """By how much a bound as high as this relaxed cost would still leave the gap open."""
        return self.search.target - cost if self.best else 0.0

    def cut(self, point: np.ndarray) -> float:
        """Give the master each scenario's cut at a point, and return the point's relaxed cost."""
        cost = self.master.add(self.each(partial(Subproblem.cut, point=point)))
        self.lowest, self.highest = np.minimum(self.lowest, point), np.maximum(self.highest, point)
        if cost < self.centre_cost:
            self.centre, self.centre_cost = point, cost
        return cost

    def propose(
        self, integer: bool, box: Box | None = None, tolerance: float = 0.0
    ) -> tuple[np.ndarray, float]:
        """The master's best point and its bound, which is infinite if the `box` holds no point."""
        search = self.search
        search.checkpoint()

        def enough(bound: float) -> bool:
            if not box:
                search.prove(bound)
            return search.closed or bool(search.stopped)

        proposal = self.master.solve(integer, max(search.gap, tolerance) / 20, box, enough)
        search.checkpoint()
        if not proposal and not box and not search.closed:
            raise Infeasible
        if proposal:
            enough(proposal.bound)
        return proposal or (self.centre, np.inf)

    def restore(self, point: np.ndarray, quickly: bool = False) -> Solved | None:
        """Make the recourse at a point feasible, and offer it."""
        return self.offer(point, self.each(partial(restore, point=point, quickly=quickly)))

    def offer(self, point: np.ndarray, schedules: list[Schedule | None]) -> Solved | None:
        """Hand a solution to the search, if every scenario has a schedule."""
        found = [schedule for schedule in schedules if schedule]
        if len(found) < len(schedules):
            return None
        values = self.template.values(point, [schedule.solution.x for schedule in found])
        solved = Solved(point, found, self.template.problem.cost(values))
        if self.search.offer(Incumbent(solved.cost, values)):
            self.best = solved
        return solved

    def _would_close(self, cost: float) -> bool:
        return cost - self.search.lower_bound <= self.search.gap * abs(cost) < np.inf

    def _is_new(self, point: np.ndarray) -> bool:
        count = len(self.visited)
        self.visited.add(point.round(7).tobytes())
        return len(self.visited) > count
