"""A limit on cycling, as in a warranty. In each scenario,

Σ_t Δ · d_t / η_d ≤ max_cycles_per_day · (T · Δ / 24) · (E − Emin)
"""

import pyomo.environ as pyo

from ..part import Part, ScenarioDeclarations


class CycleLimit(Part):
    """`day.cycle_limit`, by (technology, bus)."""

    def scenario(self, day: pyo.Block, declare: ScenarioDeclarations) -> None:
        model, days = day.model(), len(self.steps) * self.hours / 24
        day.cycle_limit = pyo.Constraint(model.plants)
        for k, plant in declare.plants.items():
            if (cycles := plant.technology.max_cycles_per_day) is not None:
                delivered = self.hours * sum(day.discharge_mw[k, t] for t in self.steps)
                drawn = delivered / plant.technology.discharge_efficiency
                usable = model.plant_energy_mwh[k] - model.plant_min_energy_mwh[k]
                day.cycle_limit[k] = drawn <= cycles * days * usable
