"""Repeats the columns and the rows of stated candidates, for their `Copies`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..model.twostage import Copies
from .matrix import Affine, Columns, Rows


class _Original(NamedTuple):
    """`places` has a row for the original and for each copy: its own columns, then its sizes."""

    declared: Copies
    places: np.ndarray
    own_columns: int


class Copier:
    """The copies' columns follow the stated ones. `source` has the stated column behind each."""

    def __init__(
        self, stated: Mapping[Any, list[int]], copies: Mapping[Any, Copies], columns: Columns
    ) -> None:
        self.stated_width = width = len(columns)
        self.candidates: list[np.ndarray] = []
        self._originals: list[_Original] = []
        sources = [np.arange(width)]
        for key, own in stated.items():
            more = len(copies[key].sizes) - 1 if key in copies else 0
            new = width + np.arange(more * len(own)).reshape(more, len(own))
            places = np.vstack([sorted(own), new])
            self.candidates += list(places)
            if more:
                sizes = np.reshape(columns.of(sum(copies[key].sizes, [])), (more + 1, -1))
                self._originals.append(_Original(copies[key], np.hstack([places, sizes]), len(own)))
                sources.append(np.tile(places[0], more))
                width += more * len(own)
        self.source = np.concatenate(sources)

    def rows(self, rows: Rows) -> tuple[Rows, np.ndarray]:
        """Constraints, and the stated row behind each. A candidate's own are repeated."""
        matrix, source = self._matrix(rows.matrix, None)
        return Rows(matrix, rows.lower[source], rows.upper[source]), source

    def report(self, name: str, report: Affine) -> Affine:
        """A report, with the terms of the copies."""
        matrix, source = self._matrix(report.matrix, name)
        return Affine(matrix, report.constants[source])

    def columns(self, *stated: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
        """Lists of columns that go together, with their copies, and the stated place of each."""
        parts, sources = [np.array(stated, int)], [np.arange(len(stated[0]))]
        for original in self._originals:
            local = self._local(original)[parts[0]]
            own = np.flatnonzero((local >= 0).all(axis=0))
            parts += list(original.places[1:, local[:, own]])
            sources.append(np.tile(own, len(original.places) - 1))
        return list(np.hstack(parts)), np.concatenate(sources)

    def _local(self, original: _Original) -> np.ndarray:
        """For each stated column: where it is in a row of `places`, or −1."""
        local = np.full(self.stated_width, -1)
        local[original.places[0]] = np.arange(original.places.shape[1])
        return local

    def _matrix(
        self, matrix: sparse.csr_array, name: str | None
    ) -> tuple[sparse.csr_array, np.ndarray]:
        stated, height = matrix.tocoo(), matrix.shape[0]
        rows, columns, values = [stated.row], [stated.col], [stated.data]
        sources, after = [np.arange(height)], [np.arange(height)]
        for original in self._originals:
            declared, places, count = original
            local, more = self._local(original)[stated.col], len(places) - 1
            is_own = (local >= 0) & (local < count)
            repeated = np.unique(stated.row[is_own])
            if name is None:
                repeated = np.setdiff1d(repeated, stated.row[local < 0])
            elif name not in declared.repeated:
                repeated = repeated[:0]
            in_repeated = np.isin(stated.row, repeated)
            shared = is_own & ~in_repeated
            shifts = declared.shifts.get(name or "", np.zeros(more + 1, int))[1:]
            starts = height + len(repeated) * np.arange(more)
            for chosen, row, moved in (
                (shared, stated.row[shared], shifts),
                (in_repeated, repeated.searchsorted(stated.row[in_repeated]), starts),
            ):
                rows.append(np.add.outer(moved, row).ravel())
                columns.append(places[1:, local[chosen]].ravel())
                values.append(np.tile(stated.data[chosen], more))
            sources.append(np.tile(repeated, more))
            after.append(np.full(more * len(repeated), repeated.max(initial=0)))
            height += more * len(repeated)

        order = np.argsort(np.concatenate(after), kind="stable")
        at = np.argsort(order)[np.concatenate(rows)], np.concatenate(columns)
        entries = np.concatenate(values), tuple(index.astype(np.int32) for index in at)
        return sparse.csr_array(entries, (height, len(self.source))), np.concatenate(sources)[order]
