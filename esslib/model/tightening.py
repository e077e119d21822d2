"""Valid inequalities for storage: what charge–discharge complementarity implies with no binary.

    c_t + d_t ≤ P        Δ · η_c · c_t ≤ room_t        Δ · d_t / η_d ≤ stock_t

One direction is idle, so the two share one power limit, and each must fit the plant's energy range
with no help from the other. They raise the LP bound and change no optimum.
"""

import pyomo.environ as pyo

from .part import Part, ScenarioDeclarations


class ValidInequalities(Part):
    """No part of the paper's formulation. The decomposition always has them."""

    def scenario(self, day: pyo.Block, declare: ScenarioDeclarations) -> None:
        day.tight = tight = pyo.ConstraintList()
        for k, plant in declare.plants.items():
            power = day.model().plant_power_mw[k].expr
            stored_per_mw = self.hours * plant.technology.charge_efficiency
            drawn_per_mw = self.hours / plant.technology.discharge_efficiency
            for t in self.steps:
                c, d = day.charge_mw[*k, t], day.discharge_mw[*k, t]
                tight.add(c + d <= power)
                tight.add(stored_per_mw * c <= day.room_mwh[*k, t])
                tight.add(drawn_per_mw * d <= day.stock_mwh[*k, t])
        declare.seldom_binding += tight.values()
