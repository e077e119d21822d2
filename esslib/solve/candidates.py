"""Candidates cost a subproblem nothing until the first stage builds them.

A candidate's variables y have bounds and constraints of their own that scale with its size x, and
are all 0 at x = 0. A cut still needs the slope at x = 0. With the duals of the other rows as
prices, that is the least reduced cost that the candidate could reach at unit size: a small LP.

Any multipliers on its rows bound that from below, so the cut stays valid if they are borrowed from
a like candidate that faces like prices. Only those for which the bound is loose are solved.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .highs import Program, SolverError
from .matrix import Affine, Rows

ACCURACY = 0.02  # of a slope, as a share of itself or of the candidate's cost


class Kind(NamedTuple):
    """Candidates with the same rows, on their `sizes` and then their `columns`.

    The bounds on those columns are `lower` · size and `upper` · size, unless they are `unbounded`.
    """

    members: np.ndarray
    sizes: np.ndarray
    columns: np.ndarray
    rows: Rows
    transposed: sparse.csr_array  # of their matrix
    lower: np.ndarray
    upper: np.ndarray
    unbounded: np.ndarray

    def slopes(
        self, lp: Program, costs: np.ndarray, size: np.ndarray, tolerance: np.ndarray
    ) -> np.ndarray:
        """For each row of `costs`: a valid slope by size, which at `size` is nearly the best.

        `lp` is from `program`, and keeps its basis from one call to the next.
        """
        count, scale = len(size), 32 / (abs(costs).mean() or 1)
        lower, upper = self.lower @ size, self.upper @ size
        most = np.append(size, np.where(self.unbounded, np.inf, upper))
        lp.set_bounds(np.arange(len(most)), np.append(size, lower), most)
        borrowed = np.empty((len(costs), len(most)))  # the best multipliers for each, by column
        least, reached = np.full(len(costs), -np.inf), np.zeros(len(costs))
        varies = np.ptp(costs, axis=0) > 0
        loose, open_costs, worst = np.arange(len(costs)), costs[:, varies], 0
        while len(loose):
            own = costs[loose[worst]]
            lp.set_cost(np.append(np.zeros(count), scale * own))
            if not (solution := lp.solve()):
                raise SolverError("a candidate cannot be run at the size at which it is priced")
            prices, x = self.transposed @ lp.duals() / scale, solution.x[count:]
            # The bound is this candidate's own cost, and what the others' costs change in it.
            reduced = (own - prices[count:])[varies]
            change = open_costs - own[varies]
            falling = np.minimum(change + reduced, 0) - np.minimum(reduced, 0)
            value = own @ x + change @ lower[varies] + falling @ (upper - lower)[varies]
            if (endless := self.unbounded[varies]).any():
                value[falling[:, endless].min(axis=1) < -1e-6 / scale] = -np.inf
            better = loose[value > least[loose]]
            borrowed[better], least[loose] = prices, np.maximum(least[loose], value)
            reached[loose] = np.minimum(reached[loose], own @ x + change @ x[varies])
            spread = (reached - least)[loose]
            is_loose = spread > np.maximum(tolerance, -reached)[loose] * ACCURACY
            is_loose[worst] = False
            loose, open_costs = loose[is_loose], open_costs[is_loose]
            worst = spread[is_loose].argmax() if len(loose) else 0
        reduced = costs - borrowed[:, count:]
        falling = np.minimum(reduced, 0)
        return reduced @ self.lower + falling @ (self.upper - self.lower) - borrowed[:, :count]

    def program(self) -> Program:
        """The LP of one of them."""
        lp = Program(*np.zeros((3, self.rows.matrix.shape[1])))
        lp.set(presolve="off")
        lp.add_rows(self.rows)
        return lp


class Candidates:
    """Which candidate each column and each row belongs to (−1 for none), and their kinds."""

    def __init__(
        self,
        columns: Sequence[np.ndarray],
        rows: Rows,
        is_bound: np.ndarray,
        moving: Sequence[Affine],
    ) -> None:
        width, self.count = rows.matrix.shape[1], len(columns)
        self.of_column = np.full(width, -1)
        for candidate, own in enumerate(columns):
            self.of_column[own] = candidate
        owned = np.flatnonzero(self.of_column >= 0)
        entries = np.ones(len(owned)), (self.of_column[owned], owned)
        membership = sparse.csr_array(entries, shape=(self.count, width))
        self.sizes = membership @ (abs(moving[0].matrix) + abs(moving[1].matrix))
        self.sizes.sort_indices()
        self.of_row = self._owners(rows)
        self.kinds = self._kinds(columns, rows, np.where(is_bound, -1, self.of_row), moving)

    def built(self, inputs: np.ndarray) -> np.ndarray:
        """Which candidates have a size."""
        return self.sizes @ abs(inputs) > 0

    def slopes(
        self,
        programs: Sequence[Program],
        reduced_costs: np.ndarray,
        inputs: np.ndarray,
        most: np.ndarray,
        cost: np.ndarray,
    ) -> np.ndarray:
        """By input: the slope of a scenario's cost in the size of each candidate that has none.

        There is one of the `programs` for each kind. `most` and `cost` are the first stage's upper
        bounds, and its costs for one scenario.
        """
        slopes, built = np.zeros(len(inputs)), self.built(inputs)
        for kind, lp in zip(self.kinds, programs, strict=True):
            if (unbuilt := ~built[kind.members]).any():
                # Price them in the proportions of those that are built, if there are any.
                size = inputs[kind.sizes].sum(axis=0)
                if not size.all():
                    size = np.sqrt(np.clip(most[kind.sizes[0]], 1, 1e6))
                size, sizes = size * min(1 / size), kind.sizes[unbuilt]
                costs = reduced_costs[kind.columns[unbuilt]]
                np.add.at(slopes, sizes, kind.slopes(lp, costs, size, cost[sizes] @ size))
        return slopes

    def _owners(self, rows: Rows) -> np.ndarray:
        """A row is a candidate's own if it has only its variables and sizes, and no constant."""
        matrix, count = rows.matrix, len(rows.lower)
        row, owner = np.arange(count).repeat(np.diff(matrix.indptr)), self.of_column[matrix.indices]
        owners = np.full(count, -1)
        np.maximum.at(owners, row, owner)
        candidate, size = self.sizes.nonzero()
        width = matrix.shape[1]
        is_size = np.isin(
            owners[row] * width + matrix.indices, candidate.astype(int) * width + size
        )
        owners[row[(owner != owners[row]) & ~is_size]] = -1
        for side in rows.lower, rows.upper:
            owners[np.isfinite(side) & (side != 0)] = -1
        return owners

    def _kinds(
        self,
        columns: Sequence[np.ndarray],
        rows: Rows,
        owners: np.ndarray,
        moving: Sequence[Affine],
    ) -> list[Kind]:
        order = np.argsort(owners, kind="stable")
        starts, (matrix, lower, upper) = (
            owners[order].searchsorted(range(self.count + 1)),
            rows.take(order),
        )
        bounds = sparse.hstack([bound.matrix for bound in moving], format="csr")
        bounds = bounds[np.concatenate([np.empty(0, int), *columns])]
        alike: dict[tuple[bytes, ...], list[tuple[int, np.ndarray, np.ndarray]]] = {}
        local, done = np.zeros(matrix.shape[1], int), 0
        for candidate, own in enumerate(columns):
            sizes = self.sizes.indices[slice(*self.sizes.indptr[candidate : candidate + 2])]
            local[sizes], local[own] = np.arange(len(sizes)), len(sizes) + np.arange(len(own))
            first, last = starts[candidate : candidate + 2]
            entries = slice(matrix.indptr[first], matrix.indptr[last])
            slopes = slice(bounds.indptr[done], bounds.indptr[(done := done + len(own))])
            shape = (
                *(local[matrix.indices[entries]], matrix.data[entries]),
                *(np.diff(matrix.indptr[first : last + 1]), lower[first:last], upper[first:last]),
                *(bounds.data[slopes], *(bound.constants[own] for bound in moving)),
            )
            alike.setdefault(tuple(part.tobytes() for part in shape), []).append(
                (candidate, sizes, own)
            )

        kinds = []
        for group in alike.values():
            members, sizes, own_columns = map(np.array, zip(*group, strict=True))
            own_rows = rows.take(np.flatnonzero(owners == members[0]))
            own_rows = own_rows._replace(
                matrix=own_rows.matrix[:, np.append(sizes[0], own_columns[0])]
            )
            low, high = (bound.matrix[own_columns[0]][:, sizes[0]].toarray() for bound in moving)
            unbounded = moving[1].constants[own_columns[0]] != 0
            shared = own_rows, own_rows.matrix.T.tocsr(), low, high, unbounded
            kinds.append(Kind(members, sizes, own_columns, *shared))
        return kinds
