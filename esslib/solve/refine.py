"""After Benders: the gap that is left because the either-or pairs were relaxed.

Two kinds of work take turns. Lift-and-project cuts raise the relaxed cost of the points that the
master proposes, and so the bound. Penalties and a local search lower the cost of the best of them.
"""

from functools import partial

import numpy as np

from .benders import Benders, Solved
from .diving import redo
from .hull import tighten
from .subproblem import Subproblem

REACHES = (0, 1)  # how many steps to each side a lift-and-project cut looks, in turn
WIDTHS = (3, 4, 5, 6, 8)  # of the windows of the local search, in turn
VISITS = 16  # to the master's points, between turns of the local search
ROUNDS = 2  # of cuts at each visit
SHORTLIST = 2  # the points whose recourse is made feasible in each turn
EARLY = 3  # one is tried at once if the solution owes this many times the bound's share of the gap
FEW_PAIRS = 1000  # in all scenarios; branch and bound is then quicker than more turns


class Refinement:
    """What is known of each choice of the first-stage integers, which is its key."""

    def __init__(self, benders: Benders) -> None:
        self.benders, self.search, self.master = benders, benders.search, benders.master
        self.visited: dict[bytes, np.ndarray] = {}  # a point of each
        self.tried: set[bytes] = set()  # those whose recourse has been made feasible
        self.widths = list(WIDTHS)  # those that the best solution has not had

    def run(self) -> None:
        """Work until the gap is closed or these tools are used up."""
        template = self.benders.template
        pairs = len(template.pairs.limit) * len(self.master.weights)
        for reach in REACHES if pairs or template.integer.any() else ():
            while not self.search.closed:
                more = self._raise_the_bound(reach)
                self._try_the_cheapest(SHORTLIST)
                if self.widths:
                    self._polish()
                if not more or pairs <= FEW_PAIRS or reach < REACHES[-1]:
                    break
        while pairs and self.widths:
            self._polish()

    def _raise_the_bound(self, reach: int) -> bool:
        """Tighten the subproblems at each point proposed. Say whether more of this may help."""
        benders, search = self.benders, self.search
        for _ in range(VISITS):
            search.stage = "proving that no plan is much cheaper"
            point, bound = benders.propose(integer=True)
            if search.closed:
                return False
            self.visited[point[self.master.first.integer].astype(int).tobytes()] = point
            benders.each(partial(tighten, point=point, reach=reach, rounds=ROUNDS))
            cost = benders.cut(point)
            if cost - bound <= benders.negligible(bound):
                return False
            if not self.tried and EARLY * (cost - bound) < search.objective - cost:
                self._try_the_cheapest(1)
        return True

    def _try_the_cheapest(self, count: int) -> None:
        """Make the recourse feasible at the untried choices that the cuts now price lowest."""
        priced = [
            (proposal.bound, choice, proposal.point)
            for choice, point in self.visited.items()
            if choice not in self.tried
            and (proposal := self.master.copy(integers_at=point).solve(integer=False))
        ]
        for cost, choice, point in sorted(priced)[:count]:
            if not self.search.closed and cost < self.search.objective:
                self.search.stage = "comparing plans"
                self.tried.add(choice)
                if self.benders.restore(point) is self.benders.best:
                    self.widths = list(WIDTHS)

    def _polish(self) -> None:
        """Improve the best solution: its continuous first stage, then its pairs' sides."""
        best, width = self.benders.best, self.widths.pop(0)
        if self.search.closed or not best:
            return
        self.search.stage = "improving the best plan's dispatch"
        point, fixings = self._best_point_for(best), [s.fixings for s in best.schedules]
        schedules = self.benders.each(partial(redo, point=point, width=width), fixings)
        self.benders.offer(point, schedules)

    def _best_point_for(self, solved: Solved) -> np.ndarray:
        """A second Benders, with a solution's integers and fixings held."""
        point, fixings = solved.point, [schedule.fixings for schedule in solved.schedules]
        master, best, best_point = self.master.copy(integers_at=point), np.inf, point
        for _ in range(20):
            cost = master.add(self.benders.each(Subproblem.cut, [point] * len(fixings), fixings))
            if cost < best:
                best, best_point = cost, point
            proposal = master.solve(integer=False)
            if not proposal or best - proposal.bound <= self.search.gap / 20 * abs(best):
                break
            point = proposal.point
        return best_point
