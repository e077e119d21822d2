"""One scenario's LP relaxation, for any first-stage point."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..model.twostage import TOLERANCE
from .highs import Program, Solution, SolverError
from .lazy import STATED, LazyProgram
from .matrix import least_value
from .search import Search
from .template import Template

MOST_PER_STEP = 10  # of the seldom-used variables that come in at once
CROWDED = 300  # lazy rows; with more, those that are slack are dropped again


class Fixings(NamedTuple):
    """Columns that are held at given values."""

    columns: np.ndarray = np.empty(0, int)
    values: np.ndarray = np.empty(0)

    def holding(self, columns: np.ndarray | int, values: np.ndarray) -> "Fixings":
        """These, and more."""
        return Fixings(np.append(self.columns, columns), np.append(self.values, values))

    def closing(self, columns: np.ndarray | int) -> "Fixings":
        """These, and more that are held at 0."""
        return self.holding(columns, np.zeros(np.size(columns)))

    def take(self, chosen: np.ndarray) -> "Fixings":
        """Some of them."""
        return Fixings(self.columns[chosen], self.values[chosen])


FREE = Fixings()


class Cut(NamedTuple):
    """At every point, value + gradient · (point − at) is at most the scenario's cost.

    If the scenario was not `feasible`, it is instead at most 0 wherever the scenario is.
    """

    at: np.ndarray
    value: float
    gradient: np.ndarray
    feasible: bool


class Subproblem(LazyProgram):
    """Solutions are on the template's columns, and costs are in the problem's own money."""

    def __init__(self, template: Template, scenario: int, search: Search) -> None:
        super().__init__(template, scenario)
        self.search = search

    @cached_property
    def pricing(self) -> list[Program]:
        """An LP for each kind of candidate."""
        return [kind.program() for kind in self.template.candidates.kinds]

    def solve(self, point: np.ndarray, fixings: Fixings = FREE) -> Solution | None:
        """The cheapest recourse at a point, or None if there is none."""
        template, (lower, upper) = self.template, self._bounds(point, fixings)
        if (lower > upper + TOLERANCE / 10).any():
            return None
        built = template.candidates.built(lower[: template.inputs])
        if (self.awake & ~built).sum() > max(built.sum() / 2, 2):
            self.put_to_sleep(self.awake & ~built)
        self.wake_candidates(built)
        bounded = 0
        while True:
            self.search.checkpoint()
            new, bounded = self.columns[bounded:], len(self.columns)
            self.lp.set_bounds(self.place[new], lower[new], np.maximum(lower[new], upper[new]))
            unused = template.seldom_used[self.asleep[template.seldom_used]]
            unused = unused[upper[unused] > 0]
            if not (solution := self.lp.solve()):
                if len(unused) and self._wake_those_that_pay(unused, self._least_miss()[1], 0):
                    continue
                return None
            x = np.append(lower[: template.inputs], self.known[template.inputs :])
            x[self.columns] = solution.x
            if self.add_violated_rows(x):
                continue
            if not (len(unused) and self._wake_those_that_pay(unused, self.lp.duals(), 1)):
                value = solution.value * template.money
                return Solution(x, value, value)

    def cut(self, point: np.ndarray, fixings: Fixings = FREE) -> Cut:
        """What the duals at one point say about all others."""
        template, (lower, upper) = self.template, self._bounds(point, fixings)
        if (crossed := lower > upper + TOLERANCE / 10).any():
            on_bounds = np.array([1.0 * crossed, -1.0 * crossed])
            gradient = template.gradient(np.zeros(template.inputs), on_bounds, self.scenario)
            return Cut(point, float((lower - upper)[crossed].sum()), gradient, False)
        solution = self.solve(point, fixings)
        if solution:
            value, duals = solution.value, self.lp.duals() * template.money
        else:
            value, duals = self._least_miss()
        gradient = self._gradient(lower[: template.inputs], duals, fixings, bool(solution))
        if solution and (is_lazy := self.source >= 0).sum() > CROWDED:
            self.drop_idle_rows(is_lazy, patience=2)
        return Cut(point, value, gradient, bool(solution))

    def least_cost(self) -> float:
        """A lower bound on the cost at any point, from the bounds of the variables alone."""
        template = self.template
        return template.offset + least_value(template.cost, *template.widest_bounds(self.scenario))

    def _gradient(
        self, inputs: np.ndarray, duals: np.ndarray, fixings: Fixings, with_costs: bool
    ) -> np.ndarray:
        """The slope that these duals give. Those of an unbuilt candidate's rows are found anew."""
        template, candidates, first = (
            self.template,
            self.template.candidates,
            self.template.first_stage,
        )
        unbuilt, stated = np.append(~candidates.built(inputs), False), self.source == STATED
        duals[stated] *= ~unbuilt[candidates.of_row[self.key[stated]]]
        reduced_costs = with_costs * template.cost - self.weighted_sum(duals)
        cost = with_costs * abs(first.cost) / template.problem.weights.sum()
        direct = reduced_costs[: template.inputs] + candidates.slopes(
            self.pricing, reduced_costs, inputs, first.upper, cost
        )
        reduced_costs[unbuilt[candidates.of_column]] = reduced_costs[fixings.columns] = 0
        on_bounds = np.array([np.maximum(reduced_costs, 0), np.minimum(reduced_costs, 0)])
        return template.gradient(direct, on_bounds, self.scenario)

    def _least_miss(self) -> tuple[float, np.ndarray]:
        """Of an LP with no solution: the least sum by which its rows are missed, and its duals."""
        elastic = self.lp.elastic(np.arange(len(self.key)), np.ones(len(self.key)))
        if not (least := elastic.solve()):
            raise SolverError("HiGHS found no solution of an LP whose rows may all be missed")
        return least.value, elastic.duals()

    def _wake_those_that_pay(self, unused: np.ndarray, duals: np.ndarray, cost_weight: int) -> bool:
        """Wake the columns with the lowest reduced costs below 0, and say if there were any."""
        template = self.template
        costs = cost_weight * template.cost[unused] / template.money
        reduced_costs = costs - self.weighted_sum(duals)[unused]
        paying = np.flatnonzero(reduced_costs < -1e-7 * (1 + costs))
        best_first = unused[
            paying[np.lexsort((reduced_costs[paying], template.step[unused[paying]]))]
        ]
        step = template.step[best_first]
        self.wake(best_first[np.arange(len(step)) - step.searchsorted(step) < MOST_PER_STEP])
        return len(paying) > 0

    def _bounds(self, point: np.ndarray, fixings: Fixings) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = self.template.bounds(self.template.inputs_at(point, self.scenario))
        lower[fixings.columns] = np.maximum(lower[fixings.columns], fixings.values)
        upper[fixings.columns] = np.minimum(upper[fixings.columns], fixings.values)
        return lower, upper
