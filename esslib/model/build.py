"""The whole model (Eq. 35), as a two-stage stochastic MILP that is assembled from its parts.

    minimise    cost of the plan + D · Σ_s π_s · cost of scenario s

The stages meet only in the plan and the two VaR levels. What goes beyond the paper is in
`extensions/`, and comes in only if a study asks for it.
"""

from collections.abc import Sequence

import pyomo.environ as pyo

from ..results.result import Costs
from ..study.plan import storage_plants
from ..study.study import Study
from .extensions import extended
from .flexibility import FlexibilityRequirement
from .investment import Investment
from .load import Load
from .network import Transmission
from .part import Declarations, Part, ScenarioDeclarations, Tables
from .renewables import Renewables
from .risk import RiskTerms
from .storage import StorageOperation
from .thermal import ThermalUnits
from .twostage import TwoStageProblem, Values

# The table of contents. A part may use what the parts before it declared.
PAPER: list[type[Part]] = [
    Investment,  # Eqs 9–12
    ThermalUnits,  # Eqs 15, 17, 18
    Renewables,  # Eqs 19–21
    Load,
    StorageOperation,  # Eqs 14, 22–27, 33, 34
    Transmission,  # Eqs 16, 28
    FlexibilityRequirement,  # Eqs 3–5, 29, 30
    RiskTerms,  # Eqs 6, 7, 31, 32
]


class StoragePlanning(TwoStageProblem):
    """The parts of a study, and any `more`, in the terms that the solver takes."""

    def __init__(self, study: Study, more: Sequence[Part] = ()) -> None:
        self.study, self.more = study, more
        self.parts = [part(study) for part in extended(PAPER, study)] + list(more)
        self.names = study.scenarios.names
        self.weights = study.scenarios.periods_per_year * study.scenarios.probability

    def has(self, kind: type[Part]) -> bool:
        """Whether a part of this kind is among them."""
        return any(isinstance(part, kind) for part in self.parts)

    def first_stage(self, model: pyo.Block) -> Declarations:
        """The paper's upper level, and its cost a year (Eq. 8)."""
        model.study = self.study
        model.steps = pyo.RangeSet(self.study.scenarios.steps)
        declare = Declarations(model)
        for part in self.parts:
            part.first_stage(model, declare)
        return declare

    def recourse(self, day: pyo.Block) -> ScenarioDeclarations:
        """The paper's lower level: the operation of one scenario, and its cost (Eq. 13)."""
        declare = ScenarioDeclarations(day, storage_plants(self.study))
        for part in self.parts:
            part.scenario(day, declare)
        return declare

    def costs(self, values: Values) -> Costs:
        """The six terms of a solution's cost, in money a year."""
        declared = values.first_stage["costs"] + self.weights @ values.scenarios["costs"]
        costs = dict(zip(Costs._fields, declared.tolist(), strict=True))
        for part in self.parts:
            costs |= part.exact_costs(values)
        return Costs(**costs)

    def cost(self, values: Values) -> float:
        """Their sum."""
        return sum(self.costs(values))

    def tables(self, values: Values) -> Tables:
        """The tables of a result."""
        tables: Tables = {}
        for part in self.parts:
            part.tables(values, tables)
        return tables
