"""With many scenarios, the long first steps of the search are taken on a few of them."""

from functools import partial

import numpy as np

from .master import Master
from .pool import Pool
from .subproblem import Subproblem

MANY_SCENARIOS = 30
TOLERANCE = 0.01  # of the sample's relaxation
MOST_STEPS = 20
ROUND_UP = 0.25  # above this fraction; a first point that has too much gives the better cuts


def first_guess(pool: Pool, start: np.ndarray, level: float) -> np.ndarray:
    """A point that suits a sample of the scenarios, by the level method. It proves nothing."""
    template, weights = pool.template, pool.template.problem.weights
    if len(weights) < MANY_SCENARIOS or template.links.size or not template.candidates.count:
        return start
    count = round(len(weights) ** 0.5)
    drawn = (weights.cumsum() / weights.sum()).searchsorted((np.arange(count) + 0.5) / count)
    chosen, times = np.unique(drawn, return_counts=True)
    sample = [Subproblem(template, scenario, pool.search) for scenario in chosen.tolist()]
    floors = np.array([subproblem.least_cost() for subproblem in sample])
    master = Master(template.first_stage, weights.sum() * times / count, floors)

    best, least, point = start, np.inf, master.nearest(start, np.inf)
    for _ in range(MOST_STEPS):
        if point is None:
            break
        cost = master.add(list(pool.threads.map(partial(Subproblem.cut, point=point), sample)))
        if cost < least:
            best, least = point, cost
        target = np.inf  # until some point has been feasible
        if least < np.inf and (proposal := master.solve(integer=False)):
            if least - proposal.bound <= TOLERANCE * abs(proposal.bound):
                break
            target = proposal.bound + level * (least - proposal.bound)
        point = master.nearest(best, target)
    return np.where(template.first_stage.integer, np.ceil(best - ROUND_UP), best)
