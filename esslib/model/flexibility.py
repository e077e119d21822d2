"""The flexible-ramping requirement, upward and downward, for steps 1 to T − 1.

    Σ_i F_it ≥ required_t                                                  (Eqs 29, 30)

The requirement (Eq. 3) is data. Each supply F is the minimum of two terms (Eqs 4, 5), which the
supplier's own part declares. It stands on the large side of the inequality, so an award that is
held below both terms does the work, with no binary. The constraints seldom bind, so they are lazy.
"""

from functools import cached_property

import numpy as np
import pyomo.environ as pyo

from ..study.flexibility import flexibility_required
from .part import Direction, Part, ScenarioDeclarations, Tables
from .twostage import TOLERANCE, Advice, LazyGroups, Values

DIRECTIONS: tuple[Direction, Direction] = ("up", "down")
Move = tuple[Direction, int]


class FlexibilityRequirement(Part):
    """`day.required_mw` and `day.requirement`, by (direction, step)."""

    @cached_property
    def moves(self) -> list[Move]:
        """Each direction and step that has a requirement."""
        return [(direction, t) for direction in DIRECTIONS for t in self.steps[:-1]]

    @cached_property
    def required_mw(self) -> np.ndarray:
        """By scenario and move."""
        return np.hstack(flexibility_required(self.study.scenarios, self.study.flexibility.margin))

    def scenario(self, day: pyo.Block, declare: ScenarioDeclarations) -> None:
        day.required_mw = pyo.Var(self.moves)
        declare.data.append((day.required_mw, self.required_mw))
        by_supplier = zip(*(declare.supplies[move] for move in self.moves), strict=True)
        supplies = [supply for supplier in by_supplier for supply in supplier]
        declare.report("supply_limits_mw", [mw for supply in supplies for mw in supply.limits])
        declare.report("required_mw", day.required_mw.values())
        if self.study.flexibility.enforce and self.moves:
            self.enforce(day, declare)

    def add_awards(self, day: pyo.Block, declare: ScenarioDeclarations) -> dict[Move, list]:
        """Give each supplier an award, and return the constraints that limit those of each move."""
        suppliers = range(len(declare.supplies[self.moves[0]]))
        day.award_mw = pyo.Var(suppliers, self.moves, bounds=(0, None))
        day.award_limit = pyo.ConstraintList()
        limits: dict[Move, list] = {move: [] for move in self.moves}
        for move in self.moves:
            for i, supply in enumerate(declare.supplies[move]):
                award = day.award_mw[i, *move]
                limits[move] += [day.award_limit.add(award <= mw) for mw in supply.limits]
                if supply.plant in declare.candidates:
                    declare.candidates[supply.plant].append(award)
        return limits

    def enforce(self, day: pyo.Block, declare: ScenarioDeclarations) -> None:
        """The awards of each move add up to its requirement."""
        day.requirement, groups = pyo.Constraint(self.moves), []
        for move, limits in self.add_awards(day, declare).items():
            awards = (day.award_mw[i, *move] for i in range(len(declare.supplies[move])))
            day.requirement[move] = pyo.quicksum(awards) - day.required_mw[move] >= 0
            groups.append([*limits, day.requirement[move]])

        def violated(limits_mw: np.ndarray, required_mw: np.ndarray) -> np.ndarray:
            return np.flatnonzero(self.supplied_mw(limits_mw) < required_mw - TOLERANCE)

        declare.lazy.append(LazyGroups(groups, ("supply_limits_mw", "required_mw"), violated))
        declare.advice["requirement"] = Advice(1, self.explain)

    def supplied_mw(self, limits_mw: np.ndarray) -> np.ndarray:
        """Σ_i F_i for each move, from one scenario's report of the limits."""
        supplies = np.minimum(limits_mw[0::2], limits_mw[1::2])
        return supplies.reshape(len(supplies) // (len(self.moves) or 1), len(self.moves)).sum(0)

    def tables(self, values: Values, tables: Tables) -> None:
        supplied = np.array([self.supplied_mw(mw) for mw in values.scenarios["supply_limits_mw"]])
        required_up, required_down = np.split(self.required_mw[..., None], 2, axis=1)
        supplied_up, supplied_down = np.split(supplied[..., None], 2, axis=1)
        columns = required_up, supplied_up, required_down, supplied_down
        tables["flexibility"] = self.tidy("flexibility", [], *columns)

    def explain(self, scenario: int, index: tuple, excess: float) -> str:
        (direction, step), required = index, self.required_mw[scenario, self.moves.index(index)]
        fault = (
            f"the {direction}ward flexibility requirement of {required:.6g} MW "
            f"is short by {abs(excess):.6g} MW"
        )
        cures = ["more storage power"]
        if self.study.thermal.ramp_fraction_per_hour is not None:
            cures.append("a higher thermal.ramp_fraction_per_hour")
        if self.study.flexibility.margin:
            cures.append("a lower flexibility.margin")
        return self.advice(
            scenario, step, fault, ", ".join(cures) + ", or flexibility.enforce = false"
        )
