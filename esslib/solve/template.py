"""A two-stage problem as arrays: its first stage, and one scenario that serves for all."""

import gc
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from ..errors import InputError
from ..model.twostage import TOLERANCE, LazyGroups, LazyRows, Recourse, TwoStageProblem, Values
from .candidates import Candidates
from .copies import Copier
from .matrix import Affine, Columns, Rows, constraints_of, money_unit


class FirstStage(NamedTuple):
    """The first-stage variables, with their constraints. A *point* is a value for each."""

    cost: np.ndarray
    offset: float
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    rows: Rows


class Pairs(NamedTuple):
    """The columns of all either-or pairs, and the most that either can be."""

    first: np.ndarray
    second: np.ndarray
    limit: np.ndarray

    def overlap(self, x: np.ndarray) -> np.ndarray:
        """By how much both of each pair are positive."""
        both = np.minimum(x[self.first], x[self.second])
        return both * (both > TOLERANCE)

    def smaller(self, x: np.ndarray) -> np.ndarray:
        """Of each pair, the column with the smaller value."""
        return np.where(x[self.first] < x[self.second], self.first, self.second)

    def smaller_sides(self, x: np.ndarray) -> np.ndarray:
        """The same, of the pairs that overlap."""
        return self.smaller(x)[self.overlap(x) > 0]


class RowFamily(NamedTuple):
    """Lazy rows, with the expressions that they are stated on."""

    declared: LazyRows
    terms: Affine

    def take(self, keys: np.ndarray) -> Rows:
        """Some of the rows, on the template's columns."""
        among = np.flatnonzero(np.diff(self.terms.matrix.indptr) + abs(self.terms.constants))
        factors, lower, upper = self.declared.rows(keys, among)
        shift = factors @ self.terms.constants
        return Rows(factors @ self.terms.matrix, lower - shift, upper - shift)

    def weighted_sum(self, keys: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Of some of the rows."""
        return self.declared.weighted_sum(keys, weights) @ self.terms.matrix

    def renumbered(self, place: np.ndarray, width: int, known: np.ndarray) -> "RowFamily":
        """As `Rows.renumbered`. It is cheaper to do so once than for every row."""
        matrix, constants = self.terms
        moved = Rows(matrix, -constants, constants).renumbered(place, width, known)
        return RowFamily(self.declared, Affine(moved.matrix, -moved.lower))


class GroupFamily(NamedTuple):
    """Lazy groups, each as the numbers of its rows in the template."""

    groups: list[np.ndarray]
    watched: tuple[str, ...]
    violated: Callable[..., np.ndarray]


class Template:
    """The scenario's first columns are its inputs: the first stage, the links, then the data.

    A row that holds one variable besides inputs, such as y ≤ 3·x, becomes a bound that moves
    with the inputs. Each other row is `always` needed, is `seldom` binding, or is in a lazy group.
    """

    def __init__(self, problem: TwoStageProblem, checkpoint: Callable[[], None]) -> None:
        self.problem = problem
        collecting = gc.isenabled()
        gc.disable()  # or Python searches a million new objects for garbage, again and again
        try:
            self._build(checkpoint)
        finally:
            if collecting:
                gc.enable()

    def _build(self, checkpoint: Callable[[], None]) -> None:
        problem = self.problem
        model, columns = pyo.ConcreteModel(), Columns(checkpoint)
        first_reports = problem.first_stage(model).reports
        columns.of(model.component_data_objects(pyo.Var))
        self.first_reports = columns.reports(first_reports)
        self.first_stage = self._first_stage(model, columns)

        model.day = day = pyo.Block(concrete=True)
        declared = problem.brief_recourse(day)
        self._read_inputs(declared, columns)
        reports = columns.reports(declared.reports)
        constraints = constraints_of(day)
        if len(constraints_of(model)) != len(constraints) + len(self.first_stage.rows.lower):
            raise InputError("found a scenario's constraint outside its block; expected it inside")
        if list(model.component_objects(pyo.Objective, active=True)):
            raise InputError("found an Objective; expected costs to be returned by term")
        rows = columns.rows(constraints)
        pairs = _pairs(declared, columns)
        candidates = {key: columns.of(own) for key, own in declared.candidates.items()}
        seldom_used = np.array(columns.of(declared.seldom_used), int)

        copier = Copier(candidates, declared.copies, columns)
        self.width, (self.rows, source) = len(copier.source), copier.rows(rows)
        self.reports = {name: copier.report(name, report) for name, report in reports.items()}
        (first, second), stated = copier.columns(pairs.first, pairs.second)
        self.pairs = Pairs(first, second, pairs.limit[stated])
        (self.seldom_used,), _ = copier.columns(seldom_used)
        self.lower, self.upper, self.integer = (each[copier.source] for each in columns.domains())
        self.integer[: self.inputs] = False
        steps = [0] * self.inputs + list(map(_step, columns.variables[self.inputs :]))
        self.step = np.array(steps)[copier.source]
        cost, (self.offset,) = self.reports["cost"]
        self.cost, self.money = cost.toarray()[0], money_unit(cost.data)
        self._sort_rows(declared, constraints, source)
        is_bound = np.isin(np.arange(len(source)), self.bound_rows)
        self.candidates = Candidates(copier.candidates, self.rows, is_bound, self.moving)
        self.needed_columns = self._needed_columns()

    def _first_stage(self, model: pyo.Block, columns: Columns) -> FirstStage:
        cost, (offset,) = self.first_reports["cost"]
        rows = columns.rows(constraints_of(model))
        return FirstStage(cost.toarray()[0], offset, *columns.domains(), rows)

    def _read_inputs(self, declared: Recourse, columns: Columns) -> None:
        count = len(self.problem.names)
        linked = [columns.of(first_stage) for _, first_stage in declared.links]
        self.links = np.array(linked, int).reshape(-1, count).T  # by scenario: first-stage columns
        self.data = np.hstack([np.empty((count, 0)), *(values for _, values in declared.data)])
        columns.of(variable for variable, _ in declared.links)
        self.shared = len(columns)
        columns.of(entry for variable, _ in declared.data for entry in variable.values())
        self.inputs = len(columns)

    def _sort_rows(
        self, declared: Recourse, constraints: list[pyo.Constraint], source: np.ndarray
    ) -> None:
        """Tell the kinds of row apart, and keep the names of those that have advice.

        `source` has the number of the constraint behind each row.
        """
        number = {id(constraint): row for row, constraint in enumerate(constraints)}

        def numbers(some: list[pyo.Constraint]) -> np.ndarray:
            chosen = np.zeros(len(constraints), bool)
            chosen[[number[id(c)] for c in some if c.active]] = True
            return np.flatnonzero(chosen[source])

        self.advice = declared.advice
        named = [c for c in constraints if c.parent_component().local_name in self.advice]
        self.labels = {
            row: ((c := constraints[source[row]]).parent_component().local_name, c.index())
            for row in numbers(named).tolist()
        }
        is_bound = self._turn_rows_into_bounds()
        self.bound_rows = np.flatnonzero(is_bound)
        self.seldom = np.setdiff1d(numbers(declared.seldom_binding), self.bound_rows)
        self.seldom_rows = self.rows.take(self.seldom)
        always = ~is_bound
        always[self.seldom] = False
        self.families: list[GroupFamily | RowFamily] = []
        for family in declared.lazy:
            if isinstance(family, LazyGroups):
                groups = [rows[~is_bound[rows]] for rows in map(numbers, family.groups)]
                always[np.concatenate(groups)] = False
                self.families.append(GroupFamily(groups, family.watched, family.violated))
            else:
                terms = [self.reports[name] for name in family.watched]
                matrix = sparse.vstack([term.matrix for term in terms])
                constants = np.concatenate([term.constants for term in terms])
                self.families.append(RowFamily(family, Affine(matrix.tocsr(), constants)))
        self.always = np.flatnonzero(always)

    def _turn_rows_into_bounds(self) -> np.ndarray:
        """Write the `moving` lower and upper bounds, and say which rows they stand for."""
        rows, own = self.rows, self.rows.matrix[:, self.inputs :]
        eligible = (np.diff(own.indptr) == 1) & (rows.lower == -np.inf)
        eligible[list(self.labels)] = False
        single, is_bound = np.flatnonzero(eligible), np.zeros(len(eligible), bool)
        column, factor = own.indices[own.indptr[single]] + self.inputs, own.data[own.indptr[single]]
        self.moving: list[Affine] = []
        for stated, side in ((self.lower, factor < 0), (self.upper, factor > 0)):
            free = np.flatnonzero(side & np.isinf(stated[column]))
            free = free[np.unique(column[free], return_index=True)[1]]  # one row for each column
            constants = stated.copy()
            constants[column[free]] = rows.upper[single[free]] / factor[free]
            entries = -1 / factor[free], (column[free], single[free])
            spread = sparse.csr_array(entries, shape=(self.width, len(is_bound)))
            self.moving.append(Affine(spread @ rows.matrix[:, : self.inputs], constants))
            is_bound[single[free]] = True
        return is_bound

    def _needed_columns(self) -> np.ndarray:
        """All but those that can rest at 0 for as long as no row of theirs is needed."""
        (moves, lower), is_own = self.moving[0], np.arange(self.width) >= self.inputs
        can_rest = (lower == 0) & (np.diff(moves.indptr) == 0) & (self.cost >= 0) & ~self.integer
        needed = np.where(is_own, ~can_rest, self.cost != 0)
        needed[self.pairs.first] = needed[self.pairs.second] = True
        needed[self.rows.matrix[self.always].indices] = True
        for family in self.families:
            if isinstance(family, RowFamily):
                needed[family.terms.matrix.indices] = True
        return np.flatnonzero(needed)

    def inputs_at(self, point: np.ndarray, scenario: int) -> np.ndarray:
        """The values of a scenario's inputs."""
        return np.concatenate([point, point[self.links[scenario]], self.data[scenario]])

    def bounds(self, inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Every column's bounds at these inputs."""
        lower, upper = (bound.at(inputs) for bound in self.moving)
        lower[: self.inputs] = upper[: self.inputs] = inputs
        return lower, upper

    def widest_bounds(self, scenario: int) -> tuple[np.ndarray, np.ndarray]:
        """Bounds on every column that hold at any point."""
        low, high = (self.inputs_at(end, scenario) for end in self.first_stage[2:4])
        (down, lower), (up, upper) = self.moving
        lower = lower + down.maximum(0) @ low + down.minimum(0) @ high
        upper = upper + up.maximum(0) @ high + up.minimum(0) @ low
        lower[: self.inputs], upper[: self.inputs] = low, high
        return lower, upper

    def gradient(self, direct: np.ndarray, on_bounds: np.ndarray, scenario: int) -> np.ndarray:
        """How a value moves with the point, if it moves so with the inputs and the two bounds."""
        by_input = (
            direct + on_bounds[0] @ self.moving[0].matrix + on_bounds[1] @ self.moving[1].matrix
        )
        size = len(self.first_stage.cost)
        by_link = np.bincount(self.links[scenario], by_input[size : self.shared], minlength=size)
        return by_input[:size] + by_link

    def values(self, point: np.ndarray, solutions: list[np.ndarray]) -> Values:
        """What was reported, at a point and a solution for each scenario."""
        return reported(self.first_reports, point, [(self.reports, x) for x in solutions])


def reported(
    first: dict[str, Affine], point: np.ndarray, days: list[tuple[dict[str, Affine], np.ndarray]]
) -> Values:
    """Evaluate reports. Digits beyond the ninth are noise, which a high price would magnify."""
    days = [(reports, x.round(9)) for reports, x in days]
    return Values(
        {name: report.at(point) for name, report in first.items()},
        {name: np.array([reports[name].at(x) for reports, x in days]) for name in days[0][0]},
    )


def _pairs(declared: Recourse, columns: Columns) -> Pairs:
    entries = [(pair, i) for pair in declared.either_or for i in pair.limit]
    return Pairs(
        np.array(columns.of(pair.first[i] for pair, i in entries), int),
        np.array(columns.of(pair.second[i] for pair, i in entries), int),
        np.array([pair.limit[i] for pair, i in entries], float),
    )


def _step(variable: pyo.Var) -> int:
    """The last part of the index, if that is a number; otherwise 0."""
    index = variable.index()
    return index[-1] if isinstance(index, tuple) and isinstance(index[-1], int) else 0
