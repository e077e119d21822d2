"""Sites that differ only in their bus are stated once, and the solver copies them.

Pyomo takes far longer to state 2,000 plants than arrays take to repeat one. That is right only if
every part treats the sites of a technology alike, so a part that is not listed here turns it off.
"""

from itertools import groupby

import numpy as np
import pyomo.environ as pyo

from ..study.network import PowerFlow
from ..study.plan import candidate_sites, storage_plants
from . import choices, extensions
from .build import PAPER, StoragePlanning
from .part import ScenarioDeclarations
from .storage import REPORTS
from .tightening import ValidInequalities
from .twostage import Copies

TREAT_SITES_ALIKE = {
    *PAPER,
    ValidInequalities,
    choices.ExcludedPlans,
    choices.FixedPlan,
    choices.FixedUpgrades,
    extensions.CycleLimit,
    extensions.DcLines,
    extensions.ExistingPlants,
    extensions.ExtensionAdvice,
    extensions.LineUpgrades,
    extensions.OutageSecurity,
    extensions.SelfDischarge,
    extensions.ShortfallPrice,
    extensions.Sizing,
    extensions.UnitCommitment,
    extensions.Upkeep,
}
BY_PLANT = (*REPORTS, "supply_limits_mw")
SIZES = ("units", "power_mw", "energy_mwh")


class AlikeSites(StoragePlanning):
    """The same problem, whose scenario can be stated briefly."""

    def brief_recourse(self, day: pyo.Block) -> ScenarioDeclarations:
        if any(type(part) not in TREAT_SITES_ALIKE for part in self.parts):
            return self.recourse(day)
        study, model = self.study, day.model()
        at, island = study.network.bus_positions(), PowerFlow(study.network).island
        sites = groupby(candidate_sites(study), key=lambda k: (k[0], island[at[k[1]]]))
        runs = [list(run) for _, run in sites]  # in order, so that the reports by plant are too
        copied = {k for run in runs for k in run[1:]}
        plants = {k: plant for k, plant in storage_plants(study).items() if k not in copied}

        declare = ScenarioDeclarations(day, plants)
        for part in self.parts:
            part.scenario(day, declare)
        sizes = [size for name in SIZES if (size := model.component(name)) is not None]
        for run in runs:
            buses = np.array([at[bus] for _, bus in run])
            declare.copies[run[0]] = Copies(
                [[size[k] for size in sizes if k in size] for k in run],
                repeated=BY_PLANT,
                shifts={"injection_mw": (buses - buses[0]) * study.scenarios.steps},
            )
        return declare
