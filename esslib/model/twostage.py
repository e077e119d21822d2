"""The terms in which a two-stage stochastic MILP is handed to the solver, whatever it models.

    minimise  first-stage cost(x) + Σ_s weight_s · cost(x, y_s, data_s)

x is chosen once, and the recourse y_s in each scenario s. All scenarios have the same linear
constraints, and differ only in their data and their links.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

TOLERANCE = 1e-6  # a constraint that is missed by less than this counts as met


class Values(NamedTuple):
    """A solution: the values of all that was reported, by name. `scenarios` has a row for each."""

    first_stage: dict[str, np.ndarray]
    scenarios: dict[str, np.ndarray]


class EitherOr(NamedTuple):
    """Two variables that, at each index in `limit`, lie from 0 to it and are not both positive."""

    switch: str  # in the extensive form, the name of the binary that is 1 if `first` may be
    first: pyo.Var
    second: pyo.Var
    limit: Mapping[Any, float]


class Advice(NamedTuple):
    """What to say of a constraint that cannot be met. The lightest is blamed first."""

    weight: float
    explain: Callable[[int, Any, float], str]  # from the scenario, the index and the excess


class Copies(NamedTuple):
    """Candidates that are not stated, because they are like one that is, the original.

    `sizes` has the first-stage variables of the original, then those of each copy. A copy has the
    original's own constraints, and the same terms in shared ones, which hold none of those sizes.
    In a `repeated` report its entries follow the original's. In any other, its terms are added to
    the entries that have the original's, or to those that its place in `shifts` is further on.
    """

    sizes: list[list[pyo.Var]]
    repeated: tuple[str, ...]
    shifts: Mapping[str, np.ndarray]


class LazyGroups(NamedTuple):
    """Groups of constraints that the solver may leave out, with the variables that only they use.

    From the values of the `watched` reports, `violated` gives the positions of those it needs.
    """

    groups: list[list[pyo.Constraint]]
    watched: tuple[str, ...]
    violated: Callable[..., np.ndarray]


class LazyRows(ABC):
    """Constraints that are too many to state in advance. Each is known by an integer key."""

    name: str
    watched: tuple[str, ...]

    @abstractmethod
    def keys(self) -> np.ndarray:
        """All of the keys."""

    @abstractmethod
    def violated(self, *watched: np.ndarray) -> np.ndarray:
        """From the values of the watched reports: the keys of some violated rows, if any are."""

    @abstractmethod
    def rows(
        self, keys: np.ndarray, among: np.ndarray | None = None
    ) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
        """Coefficients on the watched expressions, then the lower and the upper sides.

        With `among`, only the coefficients at those positions are needed.
        """

    def weighted_sum(self, keys: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Of the coefficients of some rows."""
        return weights @ self.rows(keys)[0]

    @abstractmethod
    def index(self, key: int) -> tuple:
        """The index of a row in the extensive form, and in advice."""


class Stage:
    """What is declared about a stage, beside the variables and constraints in its block."""

    def __init__(self) -> None:
        self.reports: dict[str, list[Any]] = {}

    def report(self, name: str, expressions: Iterable[Any]) -> None:
        """Ask for the values of linear expressions. Every stage must report its "cost"."""
        self.reports[name] = list(expressions)


class Recourse(Stage):
    """The declarations of one scenario.

    `data` pairs a variable with its values, a row for each scenario. `links` pairs a variable with
    the first-stage variable that it equals in each scenario. `seldom_binding` constraints may be
    left out until they are violated, and `seldom_used` variables, which have bounds from 0 to
    data, until they would pay. `lazy` families are tested in order, and `advice` goes by the name
    of a constraint or of a family.

    Each of the `candidates` lists variables whose limits scale with some first-stage size, and
    that are all 0 while it is. They are left out until it is built. Each may have `copies`.
    """

    def __init__(self) -> None:
        super().__init__()
        self.data: list[tuple[pyo.Var, np.ndarray]] = []
        self.links: list[tuple[pyo.Var, Sequence[pyo.Var]]] = []
        self.either_or: list[EitherOr] = []
        self.seldom_binding: list[pyo.Constraint] = []
        self.seldom_used: list[pyo.Var] = []
        self.candidates: dict[Any, list[pyo.Var]] = {}
        self.copies: dict[Any, Copies] = {}
        self.lazy: list[LazyGroups | LazyRows] = []
        self.advice: dict[str, Advice] = {}


class TwoStageProblem(ABC):
    """A variable whose index ends in a number is taken to belong to that time step."""

    names: Sequence[str]
    weights: np.ndarray

    @abstractmethod
    def first_stage(self, model: pyo.Block) -> Stage:
        """Add the first-stage variables and constraints to an empty model."""

    @abstractmethod
    def recourse(self, day: pyo.Block) -> Recourse:
        """Add one scenario's variables and constraints to an empty block of that model."""

    def brief_recourse(self, day: pyo.Block) -> Recourse:
        """The same, but it may declare `copies` in place of some candidates."""
        return self.recourse(day)

    def cost(self, values: Values) -> float:
        """The cost of a solution. A subclass may take off slack in its auxiliary variables."""
        return float(values.first_stage["cost"][0] + self.weights @ values.scenarios["cost"][:, 0])
