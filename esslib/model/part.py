"""What a part of the model is, and what it can declare."""

from collections import defaultdict
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from ..results.result import OPTIONAL_TABLES, TABLES, Costs
from ..study.plan import Key, StoragePlant
from ..study.study import Study
from .twostage import Recourse, Stage, Values

Direction = Literal["up", "down"]
Tables = dict[str, pd.DataFrame]


class Supply(NamedTuple):
    """The flexibility that one supplier offers: the smaller of two linear expressions, in MW."""

    bus: int
    limits: tuple[Any, Any]
    plant: Any  # its key, if it may be among the candidates


class Declarations(Stage):
    """What the parts declare about either stage. Its cost is the sum of `block.costs[term]`."""

    def __init__(self, block: pyo.Block) -> None:
        super().__init__()
        block.costs = self.costs = pyo.Expression(Costs._fields, initialize=0)
        self.report("costs", self.costs.values())
        self.report("cost", [sum(self.costs.values())])

    def cost(self, term: str, expression: Any) -> None:
        """Add to one of the six cost terms: money a year, or in a scenario, money a period."""
        self.costs[term] = self.costs[term].expr + expression


class ScenarioDeclarations(Declarations, Recourse):
    """What the parts declare about a scenario: all of a `Recourse`, injections and flexibility.

    `plants` is the storage that they are to state.
    """

    def __init__(self, day: pyo.Block, plants: dict[Key, StoragePlant]) -> None:
        super().__init__(day)
        self.plants = plants
        self.injections: dict[tuple[int, int], list[Any]] = defaultdict(list)
        self.supplies: dict[tuple[Direction, int], list[Supply]] = defaultdict(list)

    def inject(self, bus: int, t: int, power_mw: Any) -> None:
        """Add to the net injection of a bus at a step."""
        self.injections[bus, t].append(power_mw)

    def supply(
        self, direction: Direction, t: int, bus: int, *, min_of: tuple[Any, Any], plant: Any = None
    ) -> None:
        """Offer flexibility from a step to the next."""
        self.supplies[direction, t].append(Supply(bus, min_of, plant))


class Part:
    """One part of the model. It overrides whichever of the first four methods it needs."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.hours = study.scenarios.step_hours
        self.steps = range(1, study.scenarios.steps + 1)

    def first_stage(self, model: pyo.Block, declare: Declarations) -> None:
        """Add what is decided once for all scenarios."""

    def scenario(self, day: pyo.Block, declare: ScenarioDeclarations) -> None:
        """Add what is decided in each scenario."""

    def tables(self, values: Values, tables: Tables) -> None:
        """Add result tables, or columns to those of earlier parts, from what was reported."""

    def exact_costs(self, values: Values) -> dict[str, float]:
        """The yearly cost terms of a solution that slack in auxiliary variables may overstate."""
        return {}

    def by_step(self, reported: np.ndarray) -> np.ndarray:
        """A report that runs over (item, step), as an array by (scenario, step, item)."""
        items = reported.shape[1] // len(self.steps)
        return reported.reshape(len(reported), items, len(self.steps)).transpose(0, 2, 1)

    def by_item(self, values: np.ndarray) -> np.ndarray:
        """An array by (scenario, step, item), as data for a variable by (item, step)."""
        return values.transpose(0, 2, 1).reshape(len(values), -1)

    def tidy(self, name: str, labels: list[Any], *values: np.ndarray) -> pd.DataFrame:
        """A result table. `values` run over (scenario, step, item), and `labels` over items."""
        scenario, step, item = np.indices(values[0].shape).reshape(3, -1)
        columns = [pd.array(self.study.scenarios.names, "str")[scenario], step + 1]
        columns += [label[item] for label in labels]
        columns += [value.ravel().round(9) + 0.0 for value in values]  # adding 0 turns −0 into 0
        return pd.DataFrame(dict(zip((TABLES | OPTIONAL_TABLES)[name], columns, strict=True)))

    def advice(self, scenario: int, step: int, fault: str, cure: str) -> str:
        """The message for a constraint that cannot be met."""
        name = self.study.scenarios.names[scenario]
        return f"Scenario {name!r}, step {step}: {fault}. What would help: {cure}."


def labels(items: Any, *fields: str) -> list[Any]:
    """For `Part.tidy`: a column for each field of the items. A "name" is text, all else whole."""
    columns = {field: [getattr(item, field) for item in items] for field in fields}
    return [pd.array(c, "str") if f == "name" else np.array(c, int) for f, c in columns.items()]
