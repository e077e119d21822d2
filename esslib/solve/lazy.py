"""The part of a scenario's LP that is in HiGHS: the rows and the columns that it has needed."""

import numpy as np

from ..model.twostage import TOLERANCE
from . import sifting
from .highs import Program
from .matrix import Affine, Rows, stacked
from .template import GroupFamily, RowFamily, Template

STATED, CUTS = -1, -2  # where a row comes from, if not from one of the template's families
DEEP = 0.1  # a cut that was dropped comes back if it is missed by more than this
DEVEX = 1  # steepest-edge weights take longer to set up than a short warm start takes to run


class LazyProgram:
    """Each row of `lp` is known by its `source` and its `key` there, and each column by `columns`.

    A column that is `asleep` is 0 and stays out, whatever rows come in, until it is woken. Costs in
    `lp` are in units of the template's `money`.
    """

    def __init__(self, template: Template, scenario: int) -> None:
        self.template, self.scenario = template, scenario
        self.known = np.zeros(template.width)  # the value of each column that the LP does not hold
        self.known[template.shared : template.inputs] = template.data[scenario]
        data_cost = template.offset + template.cost @ self.known
        none, offset = np.empty(0), data_cost / template.money
        is_wide = (template.candidates.of_column[template.needed_columns] < 0).sum() > sifting.WIDE
        self.lp = sifting.SiftedProgram(offset) if is_wide else Program(none, none, none, offset)
        self.lp.set(presolve="off", simplex_dual_edge_weight_strategy=DEVEX)
        self.columns, self.place = np.empty(0, int), np.full(template.width, -1, np.int32)
        self.source, self.key, self.idle = np.empty((3, 0), int)
        self.stated, self.cuts = template.rows, template.rows.take(np.empty(0, int))
        self.wanted = np.zeros(len(template.rows.lower), bool)  # some wait for their candidate
        self.awake = np.zeros(template.candidates.count, bool)
        self.asleep = template.candidates.of_column >= 0
        self.asleep[template.seldom_used] = True
        self._families: dict[int, RowFamily] = {}  # on the LP's columns
        self._add_columns(template.needed_columns)
        self.add_rows(STATED, template.always)

    def add_violated_rows(self, x: np.ndarray) -> bool:
        """Add the seldom-binding rows and cuts that `x` violates, and one family's rows."""
        template = self.template
        added = self.add_rows(STATED, template.seldom[template.seldom_rows.misses(x) > TOLERANCE])
        added |= self.add_rows(CUTS, np.flatnonzero(self.cuts.misses(x) > DEEP))
        for number, family in enumerate(template.families):
            declared = family if isinstance(family, GroupFamily) else family.declared
            keys = declared.violated(*(template.reports[name].at(x) for name in declared.watched))
            if isinstance(family, GroupFamily) and len(keys):
                number, keys = STATED, np.concatenate([family.groups[key] for key in keys])
            if self.add_rows(number, keys):
                return True
        return added

    def add_rows(self, source: int, keys: np.ndarray) -> bool:
        """Add those of these rows that the LP lacks, and say whether there were any."""
        if source == STATED:
            self.wanted[keys] = True
            keys = keys[self.is_awake(self.template.candidates.of_row[keys])]
        if len(keys):
            keys = np.setdiff1d(keys, self.key[self.source == source], assume_unique=True)
        if not len(keys):
            return False
        if isinstance(origin := self._origin(source), RowFamily):
            if source not in self._families:
                self._families[source] = origin.renumbered(
                    self.place, len(self.columns), self.known
                )
            self.lp.add_rows(self._families[source].take(keys))
        else:
            rows = origin.take(keys)
            self._add_columns(rows.matrix.indices)
            self.lp.add_rows(rows.renumbered(self.place, len(self.columns), self.known))
        self.source = np.append(self.source, np.full(len(keys), source))
        self.key, self.idle = np.append(self.key, keys), np.append(self.idle, 0 * keys)
        return True

    def add_cuts(self, cuts: Rows) -> None:
        """Add valid inequalities for this scenario."""
        keys = len(self.cuts.lower) + np.arange(len(cuts.lower))
        self.cuts = stacked(self.cuts, cuts)
        self.add_rows(CUTS, keys)

    def drop_idle_rows(self, chosen: np.ndarray, patience: int) -> None:
        """After a solve: drop the chosen rows that were slack at more than `patience` calls."""
        self.idle[chosen] = ((self.idle + 1) * self.lp.slack_rows())[chosen]
        self._delete_rows(np.flatnonzero(chosen & (self.idle > patience)))

    def loosen(self, keys: np.ndarray, excess: np.ndarray) -> None:
        """Move the sides of some stated rows outwards, by as much as each is to be missed."""
        matrix, lower, upper = self.stated
        self.stated = Rows(matrix, lower.copy(), upper.copy())
        self.stated.lower[keys] += np.minimum(excess, 0) * (1 + 1e-9)
        self.stated.upper[keys] += np.maximum(excess, 0) * (1 + 1e-9)
        self._delete_rows(np.flatnonzero((self.source == STATED) & np.isin(self.key, keys)))
        self.add_rows(STATED, keys)

    def is_awake(self, owners: np.ndarray) -> np.ndarray:
        """For each of some owners of rows or columns: whether it is awake, or is no candidate."""
        return np.append(self.awake, True)[owners]

    def wake_candidates(self, chosen: np.ndarray) -> None:
        """Bring in the columns and the rows of the chosen candidates."""
        if (new := np.append(chosen & ~self.awake, False)).any():
            self.awake |= chosen
            self.wake(np.flatnonzero(new[self.template.candidates.of_column]))
            self.add_rows(
                STATED, np.flatnonzero(new[self.template.candidates.of_row] & self.wanted)
            )

    def put_to_sleep(self, chosen: np.ndarray) -> None:
        """Take out the columns and the rows of the chosen candidates."""
        candidates, leaving = self.template.candidates, np.append(chosen, False)
        stated = np.flatnonzero(self.source == STATED)
        self._delete_rows(stated[leaving[candidates.of_row[self.key[stated]]]])
        gone = leaving[candidates.of_column[self.columns]]
        self.lp.delete_columns(np.flatnonzero(gone))
        self.place[self.columns[gone]], self.columns = -1, self.columns[~gone]
        self.place[self.columns] = np.arange(len(self.columns))
        self.awake &= ~chosen
        self.asleep |= leaving[candidates.of_column]
        self._families.clear()

    def wake(self, columns: np.ndarray) -> None:
        """Bring in those of these columns that are asleep. Their bounds are still to be set."""
        if not len(columns := np.sort(columns[self.asleep[columns]])):
            return
        place = np.full(self.template.width, -1)
        place[columns] = np.arange(len(columns))
        entries = self.rows(np.arange(len(self.key)), place, sides=False).matrix
        self.asleep[columns] = False
        self._add_columns(columns, entries)
        self._families.clear()

    def rows(
        self, positions: np.ndarray, place: np.ndarray | None = None, sides: bool = True
    ) -> Rows:
        """Some rows of the LP, on the template's columns, or on those that have a `place`.

        It is quicker if their `sides` need not be right.
        """
        by_source, parts = positions[np.argsort(self.source[positions], kind="stable")], []
        for source in np.unique(np.append(self.source[positions], STATED)).tolist():
            origin, keys = (
                self._origin(source),
                self.key[by_source[self.source[by_source] == source]],
            )
            if place is None:
                parts.append(origin.take(keys))
            elif isinstance(origin, RowFamily):
                origin = origin.renumbered(place, place.max() + 1, self.known)
                terms = Affine(origin.terms.matrix, origin.terms.constants * sides)
                parts.append(origin._replace(terms=terms).take(keys))
            else:
                parts.append(origin.take(keys).renumbered(place, place.max() + 1, self.known))
        return stacked(*parts).take(np.argsort(by_source))

    def weighted_sum(self, weights: np.ndarray) -> np.ndarray:
        """Of the LP's rows, on all of the template's columns."""
        total = np.zeros(self.template.width)
        for source in np.unique(self.source[weights != 0]).tolist():
            chosen = (self.source == source) & (weights != 0)
            total += self._origin(source).weighted_sum(self.key[chosen], weights[chosen])
        return total

    def label(self, position: int) -> tuple[str, object] | None:
        """The name and the index of a row of the LP, if it has a name."""
        origin, key = self._origin(self.source[position]), int(self.key[position])
        if isinstance(origin, RowFamily):
            return origin.declared.name, origin.declared.index(key)
        return self.template.labels.get(key) if origin is self.stated else None

    def _origin(self, source: int) -> Rows | RowFamily:
        if source in (STATED, CUTS):
            return self.stated if source == STATED else self.cuts
        family = self.template.families[source]
        assert isinstance(family, RowFamily), "the rows of a group are stated"
        return family

    def _add_columns(self, columns: np.ndarray, entries: object = None) -> None:
        template = self.template
        is_data = (columns >= template.shared) & (columns < template.inputs)
        new = np.unique(columns[(self.place[columns] < 0) & ~is_data & ~self.asleep[columns]])
        self.place[new] = len(self.columns) + np.arange(len(new))
        self.columns, zeros = np.append(self.columns, new), np.zeros(len(new))
        self.lp.add_columns(template.cost[new] / template.money, zeros, zeros, entries)

    def _delete_rows(self, positions: np.ndarray) -> None:
        self.lp.delete_rows(positions)
        kept = np.delete(np.arange(len(self.key)), positions)
        self.source, self.key, self.idle = self.source[kept], self.key[kept], self.idle[kept]
