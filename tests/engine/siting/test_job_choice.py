"""Market share, attendance, dispersion, backup cover and spacing, against enumeration."""

import itertools

import numpy as np
import pytest

from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.engine.siting import job
from allocus.algorithms.errors import AllocusError
from allocus.algorithms.requests import siting
from allocus.algorithms.requests.sites import Criterion, QuickMethod, SiteMethod
from allocus.algorithms.requests.travel import Strategy, TravelOptions
from allocus.algorithms.tables import Table
from allocus.tests.support.engine_cases import field
from allocus.tests.support.networks import degrees, ragged_streets, travel

POINTS, CANDIDATES = 25, 10


class Town:
    """Ragged streets, some one-way. The sites are 10 candidates, 0 to 2 existing, and 3 rivals."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.roads, self.seed = ragged_streets(seed, 7), seed
        self.kept = [*range(CANDIDATES, CANDIDATES + seed % 3)]
        self.rivals = [*range(CANDIDATES + seed % 3, CANDIDATES + seed % 3 + 3)]
        self.xy = random.uniform(0, 600, (POINTS + self.rivals[-1] + 1, 2))
        every = travel(self.roads, self.xy).costs.grid()
        self.costs, self.apart = every[:POINTS, POINTS:], every[POINTS:, POINTS:]
        self.apart = np.minimum(self.apart, self.apart.T)
        self.weights, self.sizes = (
            random.uniform(1, 9, POINTS),
            random.uniform(1, 5, len(self.apart)),
        )
        self.count = 2 + seed % 3

    def plans(self, count=None, spacing=0):
        sizes = range(CANDIDATES + 1) if count is None else [count]
        every = (list(p) for n in sizes for p in itertools.combinations(range(CANDIDATES), n))
        return [plan for plan in every if not spacing or self.spacing(plan) >= spacing]

    def spacing(self, plan):
        pairs = [(a, b) for a in plan for b in plan + self.kept if a != b]
        return min((self.apart[pair] for pair in pairs), default=np.inf)

    def nearest(self, plan):
        return self.costs[:, plan + self.kept].min(axis=1, initial=np.inf)

    def times(self, plan, radius):
        return (self.costs[:, plan + self.kept] <= radius).sum(axis=1)

    def won(self, plan, decay, rate):
        pulls = self.sizes * (
            np.exp(-rate * self.costs) if decay else self.costs.clip(1e-60) ** -rate
        )
        ours, theirs = (pulls[:, own].sum(axis=1) for own in (plan + self.kept, self.rivals))
        return self.weights @ (ours / np.maximum(ours + theirs, 1e-300))

    def run(self, tool, **options):
        def sites(name, rows):
            columns = {"site": rows, "size": self.sizes[rows].tolist()}
            return Table(name, name, rows, columns, "site", degrees(self.xy[POINTS:][rows]))

        columns = {"w": self.weights.tolist(), "v": self.weights[::-1].tolist()}
        given = {
            "demand": Table(
                "demand", "DEMAND", [*range(POINTS)], columns, points=degrees(self.xy[:POINTS])
            ),
            "weight_field": "w",
            "candidates": sites("CANDIDATES", [*range(CANDIDATES)]),
            "existing": sites("EXISTING", self.kept) if self.kept else None,
            "competitors": sites("COMPETITORS", self.rivals),
            "attraction_field": "size",
            "travel": TravelOptions(self.roads),
            "p": self.count,
            "stop_gap": 0,
            "serve_islands": True,
            "lines": False,
            **options,
        }
        request = next(r for r in vars(siting).values() if getattr(r, "tool_id", "") == tool)
        own = {name: value for name, value in given.items() if name in request.__dataclass_fields__}
        return getattr(job, tool)(Run(), request(**own))


def assert_best(outcome, best):
    assert (outcome.values["OBJECTIVE"], outcome.values["STATUS"]) == (
        pytest.approx(best),
        "optimal",
    )


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.parametrize(("decay", "rate"), [(0, 2), (0, 0.5), (1, 5), (1, 90)])
def test_market_share(seed, decay, rate):
    town, given = Town(seed), {"decay": siting.ShareDecay(decay), "decay_rate": rate}
    won = {tuple(plan): town.won(plan, decay, rate) for plan in town.plans()}
    best = [max(value for plan, value in won.items() if len(plan) == n) for n in range(11)]
    outcome = town.run("marketshare", **given)
    assert_best(outcome, best[town.count])
    assert sum(field(outcome, "OUTPUT", "load")) == pytest.approx(best[town.count])
    taken = sum(field(outcome, "LOSSES", "lost"))
    assert (
        taken == pytest.approx(best[town.count] - best[0], abs=1e-6) or np.isinf(town.costs).any()
    )
    for method in (QuickMethod.GREEDY, QuickMethod.SWAP):
        found = town.run("marketshare", **given, method=method).values
        assert 0.63 * best[town.count] <= found["OBJECTIVE"] <= best[town.count] + 1e-9
    target = (best[2] + best[3]) / 2
    fewest = town.run("marketshare", **given, target_share=100 * target / town.weights.sum())
    assert_best(fewest, next(each for each in best if each >= target * (1 - 1e-9)))


def test_a_market_at_rates_that_underflow_and_a_target_out_of_reach():
    town = Town(0)
    rivals = town.costs[:, town.rivals].min(axis=1)
    best = max(town.weights @ (town.nearest(plan) < rivals) for plan in town.plans(2))
    assert_best(town.run("marketshare", decay=siting.ShareDecay.EXPONENTIAL, decay_rate=1e7), best)
    most = 100 * town.won([*range(CANDIDATES)], 0, 2) / town.weights.sum()
    with pytest.raises(AllocusError, match=f"the most that can be won is {most:.2f}".rstrip("0")):
        town.run("marketshare", target_share=99.9)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("decay", siting.AttendanceDecay)
def test_attendance(seed, decay):
    town = Town(seed)
    # Minutes at walking pace, so that costs pass 1 and a power has something to fade.
    options = TravelOptions(town.roads, Strategy.FASTEST, default_speed=6)
    town.costs = travel(town.roads, town.xy, fastest=True, default_speed=6).costs.grid()[
        :POINTS, POINTS:
    ]

    def coming(plan):
        cost = town.nearest(plan).clip(max=99)
        share = [cost.clip(1) ** -0.7, np.exp(-0.7 * cost), 1 - cost / 4][decay]
        return town.weights @ (share * (cost <= 4))

    given = {"decay": decay, "decay_rate": 0.7, "radius": 4, "travel": options}
    best = max(map(coming, town.plans(town.count)))
    for method in (SiteMethod.AUTOMATIC, SiteMethod.PROGRAM):
        assert_best(town.run("attendance", **given, method=method), best)
    greedy = town.run("attendance", **given, method=SiteMethod.GREEDY)
    gains = [each for each in field(greedy, "OUTPUT", "gain") if each is not None]
    assert sum(gains) + coming([]) == pytest.approx(greedy.values["OBJECTIVE"])


@pytest.mark.parametrize("seed", range(12))
def test_dispersion(seed):
    town = Town(seed)
    if np.isinf(town.apart[:CANDIDATES, : CANDIDATES + len(town.kept)]).any():
        with pytest.raises(AllocusError, match="has no way between"):
            town.run("dispersion")
        return
    best = max(map(town.spacing, town.plans(town.count)))
    assert_best(town.run("dispersion"), best)
    assert town.run("dispersion", method=QuickMethod.GREEDY).values["OBJECTIVE"] <= best + 1e-9


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("times", [2, 3])
def test_backup_cover(seed, times):
    town, given = Town(seed), {"radius": 0.45, "times_covered": times, "p": 4}
    best = max(town.weights @ (town.times(plan, 0.45) >= times) for plan in town.plans(4))
    needs = np.minimum(town.times([*range(CANDIDATES)], 0.45), times)
    fewest = min(len(plan) for plan in town.plans() if (town.times(plan, 0.45) >= needs).all())
    for method in (SiteMethod.AUTOMATIC, SiteMethod.PROGRAM):
        assert_best(town.run("maxcoverage", **given, method=method), best)
        cover = town.run("setcover", **given, method=method)
        assert_best(cover, fewest)
        assert cover.values["UNSERVED_COUNT"] == (needs < times).sum()


def scores(town):
    """For each tool: its options, whether it has a number of sites, and a plan's rank."""

    def total(plan, weights=town.weights):
        served = np.isfinite(town.nearest(plan))
        return -weights[served].sum(), weights[served] @ town.nearest(plan)[served]

    def radius(plan):
        costs = town.nearest(plan)[np.isfinite(town.nearest(plan))]
        return -len(costs), costs.max(initial=0)

    def worst(plan):
        lost, totals = zip(*(total(plan, w) for w in (town.weights, town.weights[::-1])))
        return lost[0], max(np.divide(totals, np.negative(lost)))

    robust = {"weight_fields": ("w", "v"), "criterion": Criterion.WORST_AVERAGE}
    return {
        "pmedian": ({}, True, total),
        "pcenter": ({}, True, radius),
        "robustpmedian": (robust, True, worst),
        "maxcoverage": (
            {"radius": 0.3},
            True,
            lambda p: (0, -town.weights @ (town.nearest(p) <= 0.3)),
        ),
        "marketshare": ({}, True, lambda plan: (0, -town.won(plan, 0, 2))),
        "setcover": ({"radius": 0.3}, False, lambda p: (-(town.nearest(p) <= 0.3).sum(), len(p))),
        "fixedcharge": (
            {"site_cost": 2.0},
            False,
            lambda p: (total(p)[0], total(p)[1] + 2 * len(p)),
        ),
    }


@pytest.mark.parametrize("tool", scores(Town(0)))
def test_a_least_spacing(tool):
    changed = 0
    for town in map(Town, range(6)):
        options, has_count, rank = scores(town)[tool]
        count = town.count if has_count else None
        spacing = 0.85 * max(map(town.spacing, town.plans(town.count)))
        best, free = (min(map(rank, town.plans(count, each))) for each in (spacing, 0))
        assert_best(town.run(tool, **options, min_spacing=spacing), abs(best[1]))
        changed += best != free
    assert changed >= 3


def test_a_spacing_that_cannot_be_kept_is_refused():
    town = Town(0)
    with pytest.raises(AllocusError, match="4 new sites cannot keep the least spacing"):
        town.run("pmedian", p=4, min_spacing=1.01 * max(map(town.spacing, town.plans(4))))
