"""The parts of the decomposition that small studies never reach."""

import numpy as np
import pytest
from builders import BENCHMARKS, CASES, battery, network, study

import esslib
from esslib.planning.problem import problem_for
from esslib.solve import benders, diving, master, methods, pool, refine
from esslib.solve.highs import SolverError
from esslib.solve.hull import tighten
from esslib.solve.search import Search
from esslib.solve.subproblem import Subproblem
from esslib.solve.template import Template

# The optimum lies between these, by an implementation that shares no code with esslib.
KNOWN = {
    "ieee57": (247_726_760, 247_854_025, 1e-3),
    "ieee57-50-days": (247_349_756, 247_876_504, 1e-3),
    "ieee118": (564_526_820, 564_862_314, 1e-3),
    "ieee57-congested": (280_223_922, 284_033_937, 1e-2),
}


@pytest.mark.filterwarnings("ignore::esslib.StudyWarning")
@pytest.mark.parametrize("name", KNOWN)
def test_the_benchmarks_close_their_gaps_around_the_known_optimum(name):
    least, most, gap = KNOWN[name]
    stages = set()
    result = esslib.solve(
        esslib.load_study(BENCHMARKS / name),
        gap=gap,
        time_limit=None,
        progress=lambda now: stages.add(now.stage),
    )
    assert result.status == "optimal" and "searching all days at once" not in stages
    assert result.lower_bound <= most + 1 and result.objective >= least


def spur():
    """60 MW of surplus for two hours, and up to two 100 MW stores behind a 20 MW line."""
    store = battery(
        {2: 0},
        power_mw=100,
        energy_mwh=400,
        charge_efficiency=0.9,
        discharge_efficiency=0.9,
        max_units_per_site=2,
    )
    return study(
        network({1: 1, 2: 0}, [(1, 2, 0.1, 20)]),
        [100, 100],
        {1: [160, 160]},
        storage=[store],
        risk={"beta": 0, "curtailment_cost": 1, "shedding_cost": 1000},
    )


def test_hull_cuts_find_the_limit_of_a_spur_and_hold_for_other_plans(apart):
    search = Search(gap=0)
    day = Subproblem(Template(problem_for(spur(), tight=True), search.checkpoint), 0, search)

    def burnt(units):
        return 120 - apart(day.solve, np.array([units, 1.0, 0.0, 0.0])).value

    # With c + d ≤ P and d = 0.81 c, two hours burn 2 × 0.19 × P / 1.81.
    assert burnt(1) == pytest.approx(2 * 0.19 * 100 / 1.81)
    apart(tighten, day, np.array([1.0, 1, 0, 0]))
    assert burnt(1) == pytest.approx(2 * 0.19 * 20 / 1.81, rel=0.02)
    # A real store charges 20 MW in one hour and returns 16.2 in the other, whatever its size.
    assert burnt(2) >= 3.8
    assert burnt(0) == pytest.approx(0, abs=1e-6)


def test_the_gap_that_hull_cuts_leave_is_closed_by_the_extensive_form(monkeypatch):
    monkeypatch.setattr(refine, "REACHES", (0,))
    result = esslib.solve(spur(), gap=0)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(100 + 4380 * (120 - 3.8))


@pytest.mark.filterwarnings("ignore::esslib.StudyWarning")
def test_the_number_of_threads_does_not_change_the_answer(monkeypatch):
    ieee57 = esslib.load_study(BENCHMARKS / "ieee57")
    usual = esslib.solve(ieee57)
    monkeypatch.setattr(pool, "MAX_THREADS", 1)
    assert esslib.solve(ieee57) == usual


def test_a_solve_stopped_after_its_first_pass_builds_nothing(monkeypatch):
    def interrupt(self, tolerance):
        self.search.stopped = "interrupted"
        self.search.checkpoint()

    monkeypatch.setattr(benders.Benders, "_cut_at_fractional_points", interrupt)
    result = esslib.solve(spur())
    assert (result.status, result.stopped) == ("feasible", "interrupted")
    assert result.plan.empty and result.objective == pytest.approx(4380 * 120)


def test_a_problem_too_large_to_hand_over_keeps_the_gap_that_benders_left(monkeypatch):
    monkeypatch.setattr(methods, "MOST_TERMS", 0)
    monkeypatch.setattr(refine, "REACHES", (0,))
    result = esslib.solve(spur(), gap=0)
    assert (result.status, result.stopped) == ("feasible", None)
    assert result.lower_bound < 100 + 4380 * (120 - 3.8) <= result.objective + 1e-3


@pytest.mark.filterwarnings("ignore::esslib.StudyWarning")
@pytest.mark.parametrize("name", ["sized", "mixed-1", "mixed-2", "deliverable"])
def test_a_cut_with_dormant_candidates_holds_at_other_plans(apart, name):
    """Each scenario's cost at the largest plan, and half of it, is above its cut at none."""
    search, loaded = Search(gap=0), esslib.load_study(CASES.with_name("extension-cases") / name)
    template = Template(problem_for(loaded, tight=True), search.checkpoint)
    none, most = (np.nan_to_num(end, posinf=0, neginf=0) for end in template.first_stage[2:4])
    for scenario in range(len(loaded.scenarios)):
        day = Subproblem(template, scenario, search)
        cut = apart(day.cut, none)
        assert template.candidates.count and not day.awake.any()
        for point in most, most / 2, most / 100:
            if solution := apart(day.solve, point):
                promised = cut.value + cut.gradient @ (point - none)
                assert promised <= (solution.value if cut.feasible else 0) + 1e-6


@pytest.mark.parametrize("fault", ["a solver error", "a false bound"])
def test_a_master_that_goes_wrong_gives_way_to_the_extensive_form(monkeypatch, fault):
    solve = master.Master.solve

    def spoilt(self, integer, *options):
        if fault == "a solver error":
            raise SolverError
        proposal = solve(self, integer, *options)
        return proposal._replace(bound=2 * proposal.bound) if integer and proposal else proposal

    monkeypatch.setattr(master.Master, "solve", spoilt)
    result = esslib.solve(spur(), gap=1e-7)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(100 + 4380 * (120 - 3.8))


def test_penalties_settle_the_pairs_and_leave_the_costs_as_they_were(apart):
    search = Search(gap=0)
    day = Subproblem(Template(problem_for(spur(), tight=True), search.checkpoint), 0, search)
    point = np.array([1.0, 1, 0, 0])
    solution = apart(diving.by_penalty, day, point).solution
    assert not day.template.pairs.overlap(solution.x).any()
    assert solution.value >= 120 - 3.8 - 1e-6  # the optimum
    assert solution.value == pytest.approx(day.template.reports["cost"].at(solution.x)[0])
    assert apart(day.solve, point).value == pytest.approx(120 - 2 * 0.19 * 100 / 1.81)


@pytest.mark.filterwarnings("ignore::esslib.StudyWarning")
def test_integer_commitment_has_a_first_plan_with_no_branching(monkeypatch):
    def interrupt(self, tolerance):
        self.search.stopped = "interrupted"
        self.search.checkpoint()

    monkeypatch.setattr(benders.Benders, "_cut_at_fractional_points", interrupt)
    monkeypatch.setattr(diving, "by_milp", lambda *_: None)
    result = esslib.solve(esslib.load_study("ieee57").replace({"thermal.commitment": "integer"}))
    assert result.stopped == "interrupted" and set(result.thermal.on.round(9)) == {0, 1}
