"""Line limits (Eq. 28) as lazy rows: a power flow finds the violated ones, and PTDFs state them."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ..study.network import Network, PowerFlow
from .twostage import TOLERANCE, LazyRows

MOST_PER_STEP = 12  # of the worst overloads in one round; relieving those relieves most others
BOTH, FORWARD, BACKWARD = range(3)  # a rating that is a variable needs a row for each direction


class Grid(PowerFlow):
    """A network's power flow, with what its limits need."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.branches, self.ratings_mw = network.branches, network.ratings_mw()
        self.position = {branch.number: i for i, branch in enumerate(network.branches)}
        self.upgradable = np.array([self.position[u.branch] for u in network.upgrades], int)
        self.shift_mw = self.flows_mw(np.zeros(len(network.buses)))
        self.islands: dict[int, list[int]] = {}
        for bus, island in zip(network.buses, self.island.tolist(), strict=True):
            self.islands.setdefault(island, []).append(bus.number)
        self._known: dict[int, np.ndarray] = {}

    def factors(self, positions: np.ndarray) -> np.ndarray:
        """`ptdf`, with each row worked out once."""
        for position in set(positions.tolist()) - self._known.keys():
            self._known[position] = self.ptdf([position])[0]
        rows = [self._known[position] for position in positions.tolist()]
        return np.reshape(rows, (len(positions), len(self.island)))

    def describe(self, number: int) -> str:
        """As in "branch 7 (4–6)"."""
        branch = self.branches[self.position[number]]
        return f"branch {number} ({branch.from_bus}–{branch.to_bus})"


class LineLimits(LazyRows):
    """The limits on the flows from a report of injections by (bus, step).

    A key stands for a case of the network, a branch, a direction and a step. Here there is one
    case, the intact network.
    """

    cases, scale = 1, 1.0

    def __init__(self, name: str, grid: Grid, injections: str, steps: Sequence[int]) -> None:
        self.name, self.grid, self.steps = name, grid, steps
        self.watched = injections, "added_mw"
        self.shape = self.cases, len(grid.branches), 3, len(steps)

    def worst_flows(self, flows_mw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From the intact flows, by (step, branch): the largest flow in any case, and that case."""
        return flows_mw, np.zeros(flows_mw.shape, int)

    def factors(self, case: np.ndarray, branch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each flow: its MW per MW injected at each bus, and its MW with no injection."""
        return self.grid.factors(branch), self.grid.shift_mw[branch]

    def keys(self) -> np.ndarray:
        stated = np.zeros(self.shape, bool)
        stated[:, np.isfinite(self.grid.ratings_mw), BOTH] = True
        stated[:, self.grid.upgradable] = (np.arange(3) != BOTH)[:, None]
        return np.flatnonzero(stated)

    def violated(self, *watched: np.ndarray) -> np.ndarray:
        (injections_mw, added_mw), grid = watched, self.grid
        flows, case = self.worst_flows(grid.flows_mw(injections_mw.reshape(-1, len(self.steps)).T))
        ratings = self.scale * grid.ratings_mw
        ratings[grid.upgradable] += self.scale * added_mw
        step, branch = np.nonzero(abs(flows) > ratings + TOLERANCE)
        if not len(step):
            return step
        flows, case = flows[step, branch], case[step, branch]
        side = np.where(flows > 0, FORWARD, BACKWARD) * (branch[:, None] == grid.upgradable).any(1)
        keys = np.ravel_multi_index((case, branch, side, step), self.shape)
        worst_first = np.lexsort((-abs(flows) / ratings[branch], step))
        rank = np.arange(len(step)) - np.searchsorted(step, step)
        return keys[worst_first[rank < MOST_PER_STEP]]

    def rows(
        self, keys: np.ndarray, among: np.ndarray | None = None
    ) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
        _, branch, side, step = np.unravel_index(keys, self.shape)
        (factors, shift), flow = self._distinct_flows(keys)
        steps, width = len(self.steps), len(self.steps) * len(self.grid.island)
        buses = np.arange(len(self.grid.island))
        if among is not None:
            buses = np.unique(among[among < width] // steps)
        columns = np.add.outer(step, steps * buses, dtype=np.int32)
        starts = len(buses) * np.arange(len(keys) + 1, dtype=np.int32)
        values = factors[:, buses][flow]  # zeros too: it is slow to find them
        matrix = sparse.csr_array((values.ravel(), columns.ravel(), starts), (len(keys), width))
        if len(self.grid.upgradable):
            matrix = sparse.hstack([matrix, sparse.csr_array(self._added(keys))], format="csr")
        rating, shift = self.scale * self.grid.ratings_mw[branch], shift[flow]
        lower = np.where(side == FORWARD, -np.inf, -rating - shift)
        return matrix, lower, np.where(side == BACKWARD, np.inf, rating - shift)

    def weighted_sum(self, keys: np.ndarray, weights: np.ndarray) -> np.ndarray:
        (factors, _), flow = self._distinct_flows(keys)
        by_step = np.zeros((len(factors), len(self.steps)))
        np.add.at(by_step, (flow, keys % len(self.steps)), weights)
        return np.append(np.einsum("fb,ft->bt", factors, by_step), weights @ self._added(keys))

    def _distinct_flows(self, keys: np.ndarray) -> tuple[tuple[np.ndarray, np.ndarray], np.ndarray]:
        """The `factors` of each case and branch among some keys, and which of them each key has."""
        flows, which = np.unique(keys // (3 * len(self.steps)), return_inverse=True)
        return self.factors(*np.divmod(flows, len(self.grid.branches))), which

    def _added(self, keys: np.ndarray) -> np.ndarray:
        """The coefficients on the MW that upgrades add."""
        _, branch, side, _ = np.unravel_index(keys, self.shape)
        sign = np.where(side == FORWARD, -self.scale, self.scale)
        return sign[:, None] * (branch[:, None] == self.grid.upgradable)

    def index(self, key: int) -> tuple:
        _, branch, side, step = map(int, np.unravel_index(key, self.shape))
        direction = ((), ("forward",), ("backward",))[side]
        return self.grid.branches[branch].number, self.steps[step], *direction
