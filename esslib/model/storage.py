"""The operation of energy storage, for a plant of power P that holds from Emin to E.

    0 ≤ c_t, d_t ≤ P, and never both above 0                               (Eqs 22–24, 33, 34)
    e_(t+1) = e_t + Δ · (η_c · c_t − d_t / η_d)        e_(T+1) = e_1       (Eqs 25, 27)
    Emin ≤ e_t ≤ E                                                         (Eq. 26)
    throughput = Σ_t Δ · throughput_cost · (c_t + d_t)                     (Eq. 14)
    F⁺_t = min(P, stock_t · η_d / Δ) − d_t                                 (Eq. 4)
    F⁻_t = min(P, room_t / (η_c · Δ)) − c_t                                (Eq. 5)

e_t is the energy at the start of step t. The stock, e_t − Emin, is what can be drawn, and the
room, E − e_t, is what can be added.
"""

import numpy as np
import pyomo.environ as pyo

from ..study.plan import StoragePlant, candidate_sites, storage_plants
from ..study.study import Study
from .part import Part, ScenarioDeclarations, Tables, labels
from .twostage import EitherOr, Values

CONSTRAINTS = ("charge_limit", "discharge_limit", "energy_min", "energy_max", "energy_balance")
REPORTS = ("charge_mw", "discharge_mw", "energy_mwh")


class StorageOperation(Part):
    """`day.charge_mw`, `day.discharge_mw` and `day.energy_mwh`, by (technology, bus, step)."""

    def scenario(self, day: pyo.Block, declare: ScenarioDeclarations) -> None:
        plants = declare.plants
        day.plant_steps = index = pyo.Set(
            initialize=[(*k, t) for k in plants for t in self.steps], dimen=3
        )
        day.charge_mw = pyo.Var(index, bounds=(0, None))
        day.discharge_mw = pyo.Var(index, bounds=(0, None))
        day.energy_mwh = pyo.Var(index)
        day.stock_mwh, day.room_mwh = pyo.Expression(index), pyo.Expression(index)
        for name in CONSTRAINTS:
            day.add_component(name, pyo.Constraint(index))

        for plant in plants.values():
            self.operate(plant, day, declare)

        most_mw = {i: plants[i[:2]].most_power_mw for i in index}
        declare.either_or.append(EitherOr("charging", day.charge_mw, day.discharge_mw, most_mw))
        cycled = (day.charge_mw, day.discharge_mw)
        wear = (plants[i[:2]].technology.throughput_cost * mw[i] for i in index for mw in cycled)
        declare.cost("throughput", self.hours * pyo.quicksum(wear))
        for name in REPORTS:
            declare.report(name, day.component(name).values())

    def operate(self, plant: StoragePlant, day: pyo.Block, declare: ScenarioDeclarations) -> None:
        """The constraints of one plant, its injection and the flexibility that it supplies."""
        model, k = day.model(), (plant.name, plant.bus)
        power = model.plant_power_mw[k].expr
        e_min, e_max = model.plant_min_energy_mwh[k].expr, model.plant_energy_mwh[k].expr
        stored_per_mw = self.hours * plant.technology.charge_efficiency
        drawn_per_mw = self.hours / plant.technology.discharge_efficiency

        for t in self.steps:
            i = (*k, t)
            c, d, e = day.charge_mw[i], day.discharge_mw[i], day.energy_mwh[i]
            day.stock_mwh[i], day.room_mwh[i] = e - e_min, e_max - e
            stock, room = day.stock_mwh[i], day.room_mwh[i]
            next_e = day.energy_mwh[*k, t % len(self.steps) + 1]  # step T leads back to step 1

            day.charge_limit[i] = c <= power
            day.discharge_limit[i] = d <= power
            day.energy_min[i] = e >= e_min
            day.energy_max[i] = e <= e_max
            day.energy_balance[i] = next_e - e_min == stock + stored_per_mw * c - drawn_per_mw * d

            declare.inject(plant.bus, t, d - c)
            up, down = (power - d, stock / drawn_per_mw - d), (power - c, room / stored_per_mw - c)
            declare.supply("up", t, plant.bus, min_of=up, plant=k)
            declare.supply("down", t, plant.bus, min_of=down, plant=k)
            if k in model.sites:
                declare.candidates.setdefault(k, []).extend([c, d, e])

    def tables(self, values: Values, tables: Tables) -> None:
        plants = labels(storage_plants(self.study).values(), "name", "bus")
        listed = is_there(self.study, tables)
        state = [self.by_step(values.scenarios[name])[..., listed] for name in REPORTS]
        tables["storage"] = self.tidy("storage", [label[listed] for label in plants], *state)


def is_there(study: Study, tables: Tables) -> np.ndarray:
    """Which plants are in the plan, or were never up to it."""
    unbuilt = candidate_sites(study).keys() - zip(
        tables["plan"].storage, tables["plan"].bus, strict=True
    )
    return np.array([k not in unbuilt for k in storage_plants(study)], bool)
