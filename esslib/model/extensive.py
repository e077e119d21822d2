"""The extensive form of a two-stage problem: one Pyomo MILP, with a block for each scenario."""

from collections.abc import Callable

import numpy as np
import pyomo.environ as pyo

from .twostage import EitherOr, LazyRows, TwoStageProblem


def extensive_form(
    problem: TwoStageProblem, checkpoint: Callable[[], None] = lambda: None
) -> pyo.ConcreteModel:
    """Every constraint is stated, lazy or not. Each block keeps its reports in `_reports`."""
    model = pyo.ConcreteModel()
    model._reports = problem.first_stage(model).reports
    model.day = pyo.Block(problem.names)
    for s, day in enumerate(model.day.values()):
        declared = problem.recourse(day)
        day._reports = declared.reports
        day.cost = pyo.Expression(expr=declared.reports["cost"][0])
        for variable, values in declared.data:
            for entry, value in zip(variable.values(), values[s].tolist(), strict=True):
                entry.fix(value)
        day.links = pyo.ConstraintList()
        for variable, first_stage in declared.links:
            day.links.add(variable == first_stage[s])
        for pair in declared.either_or:
            _add_switches(day, pair)
        for family in declared.lazy:
            if isinstance(family, LazyRows):
                _add_rows(day, family, checkpoint)
        checkpoint()
    weighted = zip(problem.weights.tolist(), model.day.values(), strict=True)
    recourse_cost = sum(weight * day.cost for weight, day in weighted)
    model.cost = pyo.Objective(expr=model._reports["cost"][0] + recourse_cost)
    return model


def _add_switches(day: pyo.Block, pair: EitherOr) -> None:
    """first ≤ limit · μ and second ≤ limit · (1 − μ), with μ binary."""
    switch, limits = pyo.Var(list(pair.limit), within=pyo.Binary), pyo.ConstraintList()
    day.add_component(pair.switch, switch)
    day.add_component(f"{pair.switch}_limit", limits)
    for i in switch:
        limits.add(pair.first[i] <= pair.limit[i] * switch[i])
        limits.add(pair.second[i] <= pair.limit[i] * (1 - switch[i]))


def _add_rows(day: pyo.Block, family: LazyRows, checkpoint: Callable[[], None]) -> None:
    terms = [term for name in family.watched for term in day._reports[name]]
    constraints, keys = pyo.Constraint(pyo.Any), family.keys()
    day.add_component(family.name, constraints)
    matrix, lower, upper = family.rows(keys)
    matrix.eliminate_zeros()
    for i, key in enumerate(keys.tolist()):
        checkpoint()
        row = slice(*matrix.indptr[i : i + 2])
        entries = zip(matrix.data[row].tolist(), matrix.indices[row].tolist(), strict=True)
        body = sum((factor * terms[j] for factor, j in entries), 0 * terms[0])
        low, high = (float(side) if np.isfinite(side) else None for side in (lower[i], upper[i]))
        constraints[family.index(key)] = low, body, high
