"""Self-discharge: each hour a plant loses the share λ of the energy above its minimum.

    stock_t = (1 − λ)^Δ · (e_t − Emin)        room_t = E − Emin − stock_t

The energy balance and the flexibility supplied are stated in those two, and so follow.
"""

import pyomo.environ as pyo

from ..part import Part, ScenarioDeclarations


class SelfDischarge(Part):
    """Restates `day.stock_mwh` and `day.room_mwh`."""

    def scenario(self, day: pyo.Block, declare: ScenarioDeclarations) -> None:
        model = day.model()
        for k, plant in declare.plants.items():
            kept = (1 - plant.technology.self_discharge_per_hour) ** self.hours
            e_min, e_max = model.plant_min_energy_mwh[k], model.plant_energy_mwh[k]
            for t in self.steps if kept < 1 else ():
                day.stock_mwh[k, t] = kept * (day.energy_mwh[k, t] - e_min)
                day.room_mwh[k, t] = e_max - e_min - day.stock_mwh[k, t]
