"""What makes large studies quick changes no answer: copied sites, sifting and the first guess."""

from contextlib import closing

import numpy as np
import pyomo.environ as pyo
import pytest
from builders import BENCHMARKS, CASES, battery, existing, network, study, with_dc_line
from scipy import sparse
from scipy.optimize import linprog

import esslib
from esslib.model.alike import AlikeSites
from esslib.model.build import StoragePlanning
from esslib.planning.problem import problem_for
from esslib.solve import sifting
from esslib.solve.matrix import Rows
from esslib.solve.pool import Pool
from esslib.solve.sample import first_guess
from esslib.solve.search import Search
from esslib.solve.template import Template

pytestmark = pytest.mark.filterwarnings("ignore::esslib.StudyWarning")
EXTENSIONS = CASES.with_name("extension-cases")
COPIED = ["commitment-linear", "cycle-limit", "existing-storage", "outage"]
COPIED += ["self-discharge", "shortfall-price", "sized", "wire-or-store"]


def everywhere(name):
    """A case with every bus a site."""
    loaded = esslib.load_study(EXTENSIONS / name)
    sites = {bus.number: bus.number for bus in loaded.network.buses}
    kinds = [kind.model_dump() | {"sites": sites} for kind in loaded.storage]
    return loaded.replace({"storage": kinds or [battery(sites)]})


def two_islands():
    """Sites whose order goes back and forth between islands, and a plant that is there already."""
    lines = [(1, 2, 0.1, 50), (2, 3, 0.1, 50), (4, 5, 0.1, 50)]
    grid = network(dict.fromkeys(range(1, 6), 10), lines, [(1, 0, 90, 10), (4, 0, 90, 20)])
    kinds = [
        battery(dict.fromkeys([3, 1, 5, 4, 2], 0)),
        battery({4: 0, 5: 1}, name="other", power_mw=3),
    ]
    parts = {"existing_storage": [existing(2)], "flexibility": {"enforce": True}}
    return with_dc_line(study(grid, [40, 60, 50], storage=kinds, **parts), -5, 5, loss_fraction=0.1)


def places(template):
    """Each column of a template by what it is, whatever its number."""
    reports = [template.reports[name].matrix for name in sorted(template.reports)]
    by_column = sparse.vstack(reports, format="csr").T
    marks = np.random.default_rng(0).random(by_column.shape[1])
    x, matrix = by_column @ marks + (np.arange(template.width) < template.inputs), template.rows[0]
    return x + np.cos(matrix @ x) @ matrix  # for those that are in no report


@pytest.mark.parametrize("name", [*COPIED, "two islands", "ieee57"])
def test_copies_give_the_arrays_that_stating_every_site_gives(name):
    if name in COPIED:
        loaded = everywhere(name)
    else:
        loaded = two_islands() if name == "two islands" else esslib.load_study(BENCHMARKS / name)
    brief = problem_for(loaded, tight=True)
    model = pyo.ConcreteModel()
    brief.first_stage(model)
    model.day = pyo.Block(concrete=True)
    assert len(brief.brief_recourse(model.day).plants) < len(model.plants)

    copied, stated = (
        Template(p, lambda: None) for p in (brief, StoragePlanning(loaded, brief.more))
    )
    assert copied.rows.matrix.shape == stated.rows.matrix.shape

    def fingerprint(template):
        x, (matrix, lower, upper) = places(template), template.rows
        rows = matrix @ x + np.clip(lower, -7, 1e9) + 2 * np.clip(upper, -1e9, 11)
        groups = [group for f in template.families for group in getattr(f, "groups", [])]
        first, second, limit = template.pairs
        return [
            *(np.sort(rows[some]) for some in (template.always, template.seldom, *groups)),
            np.sort(x + template.cost + template.step + np.clip(template.upper, 0, 13)),
            np.sort(x[first] + 2 * x[second] + limit),
            np.bincount(template.candidates.of_column + 1, x),
            *(template.reports[name].at(x) for name in sorted(template.reports)),
        ]

    for one, other in zip(fingerprint(copied), fingerprint(stated), strict=True):
        assert one == pytest.approx(other)


def test_a_part_that_singles_out_a_site_turns_the_copies_off():
    """Only the battery at bus 2 may run, and saves 10 MWh at 50 − 10 in each of 4,380 periods."""

    def idle(day):
        day.idle = pyo.Constraint(
            day.model().steps, rule=lambda _, t: day.discharge_mw["battery", 1, t] == 0
        )

    grid = network({1: 0, 2: 10}, [(1, 2, 0.1, 500)], [(1, 0, 20, 10), (1, 0, 90, 50)])
    both = study(grid, [10, 30], storage=[battery({1: 0, 2: 0})])
    extra = esslib.Extra("idle", scenario=idle)
    assert isinstance(problem_for(both, extra=extra), AlikeSites)
    result = esslib.solve(both, extra=extra, gap=1e-7)
    assert result.plan.bus.tolist() == [2]
    assert result.objective == pytest.approx(100 + 4380 * 400)


@pytest.mark.parametrize("seed", range(4))
def test_a_sifted_lp_follows_scipy_through_every_kind_of_change(apart, seed):
    def run():
        random, lp, most_resting = np.random.default_rng(seed), sifting.SiftedProgram(5.0), 0
        cost, upper = random.normal(size=200), random.uniform(1, 2, 200)
        matrix, side = np.empty((0, 200)), np.empty(0)
        lp.add_columns(cost, 0 * cost, upper)
        for turn in range(60):
            count, change = len(cost), turn % 6
            some = np.sort(random.choice(count, 5, replace=False))
            if change == 0:
                new = random.normal(size=(2, count))
                limit = random.normal(size=2) - 1000 * (turn == 30)  # once, it cannot be met
                lp.add_rows(Rows(sparse.csr_array(new), np.full(2, -np.inf), limit))
                matrix, side = np.vstack([matrix, new]), np.append(side, limit)
            elif change == 1:
                lp.delete_rows(np.array([len(side) - 2, len(side) - 1][turn != 31 :]))
                kept = len(side) - 1 - (turn == 31)
                matrix, side = matrix[:kept], side[:kept]
            elif change == 2:
                upper[some] = random.choice([0, 3], 5)
                lp.set_bounds(np.arange(count), 0 * upper, upper)
            elif change == 3:
                cost[some] *= -1
                lp.set_cost(cost)
            elif change == 4:
                lp.delete_columns(some)
                cost, upper, matrix = (np.delete(a, some, axis=-1) for a in (cost, upper, matrix))
            else:
                new, price = random.normal(size=(len(side), 3)), random.normal(size=3)
                lp.add_columns(price, np.zeros(3), np.ones(3), sparse.csr_array(new))
                cost, upper = np.append(cost, price), np.append(upper, np.ones(3))
                matrix = np.hstack([matrix, new])

            known = linprog(cost, matrix, side, bounds=np.column_stack([0 * upper, upper]))
            solution = lp.solve()
            assert bool(solution) == known.success == (turn != 30)
            if solution:
                assert solution.value == pytest.approx(known.fun + 5)
                assert solution.x == pytest.approx(known.x, abs=1e-6)
                assert lp.duals() == pytest.approx(known.ineqlin.marginals, abs=1e-6)
                assert (lp.slack_rows() == (known.slack > 1e-6)).all()
            most_resting = max(most_resting, len(cost) - len(lp.inside))
        assert most_resting > 100

    apart(run)


@pytest.mark.parametrize("name", ["mixed-1", "mixed-2", "mixed-3", "mixed-4", "mixed-5"])
def test_a_study_solved_by_sifting_has_the_optimum_of_the_extensive_form(monkeypatch, name):
    monkeypatch.setattr(sifting, "WIDE", 0)
    monkeypatch.setattr(sifting, "PATIENCE", 0)
    monkeypatch.setattr(sifting, "WORTHWHILE", 0)
    loaded = esslib.load_study(EXTENSIONS / name)
    known = esslib.solve(loaded, method="milp", gap=1e-7)
    assert esslib.solve(loaded, gap=1e-7).objective == pytest.approx(known.objective)


@pytest.mark.parametrize(("peaks", "guess"), [(1, 0), (18, 1)])
def test_the_first_guess_follows_its_sample_and_costs_no_optimality(apart, peaks, guess):
    """In a period with a peak, a battery saves 10 MWh at 50 − 10. It costs 100 a year."""
    grid = network({1: 10}, [], [(1, 0, 20, 10), (1, 0, 90, 50)])
    loads = [[10, 30]] * peaks + [[10, 10]] * (36 - peaks)
    days, search = study(grid, loads, storage=[battery({1: 0})]), Search(gap=0)
    with closing(Pool(Template(problem_for(days, tight=True), search.checkpoint), search)) as pool:
        assert apart(first_guess, pool, np.zeros(4), 0.2)[0] == guess
    result = esslib.solve(days, gap=1e-7)
    assert result.plan.units.tolist() == [1]
    assert result.objective == pytest.approx(100 + 4380 * (200 + 200 * peaks / 36))
