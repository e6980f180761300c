"""The default optimiser: many starts, annealed on the pair table in rounds that keep only the best."""

from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from windmatch.arrays import Floats
from windmatch.compiled.lanes import padded
from windmatch.optimise.anneal import anneal
from windmatch.optimise.goal import Goal, goal_for
from windmatch.optimise.outline import Outline
from windmatch.optimise.problem import Design, Problem
from windmatch.optimise.refine import refine
from windmatch.optimise.starts import best_lattices
from windmatch.optimise.surrogate import measure, table_power
from windmatch.physics.wake.farm_model import Layout

# Temperatures, as shares of one turbine's wake loss. Warm mends a lattice and keeps its order; hot melts it.
_WARM, _HOT, _COLD = 0.04, 0.2, 3e-4
_SHORTEST_RUN_SWEEPS = 300
_SURVIVING = 1 / 4
# Many melts of this length find more than a few longer ones.
_MELT_SWEEPS, _MELTED, _MELTED_IF_IT_WINS = 5000, 0.4, 0.85
# A melt finds its pattern while it is hot, and needs little time to settle.
_MELT_LINGER = 5.0
_LATTICE_SHARE, _REFINING_SHARE = 0.15, 0.15
_CAP_MARGIN = 2e-4
_FINE_STEP_DEG = 1.0
_MENDING_SWEEPS, _FEW_DIRECTIONS = 100, 36
# Each piece of work has random numbers of its own, so that threads change no result.
_PARTS = 4


def standard_trials(problem: Problem) -> float:
    """Trial moves at full effort. Few directions make trials cheap and the landscape rugged, so they get more."""
    return 20_000 * problem.count + (4e8 if problem.model.wind.literal else 3e8) / max(
        problem.search_model.wind.direction.size, 16
    )


def optimise_layout(problem: Problem, trials: float, seed: int) -> Design:
    """The layout of greatest power for a problem with one turbine type."""
    search = _Search(problem, goal_for("aep", np.ones(1), np.ones((1, problem.count + 1))), seed)
    runs = max(round(trials / (6 * _SHORTEST_RUN_SWEEPS * problem.count)), 1)
    search.begin(search.starts(trials * _LATTICE_SHARE, runs))
    return search.run(trials)


def optimise_mix(problem: Problem, uniform: Design, trials: float, seed: int) -> Design:
    """Let every turbine change its type too. The result is never worse than the farm that it starts from."""
    search = _Search(problem, problem.goal, seed)
    # The table's error must not carry a farm over the cost cap.
    table_over_engine = search.table_power(uniform.layout) / max(uniform.power, 1e-9)
    search.goal = problem.goal._replace(need=problem.goal.need * table_over_engine * (1 + _CAP_MARGIN))
    search.begin([uniform.layout] * 4)
    mixed = search.run(trials)
    done = uniform.history[-1][0]
    history = uniform.history + tuple((done + count, max(score, uniform.score)) for count, score in mixed.history)
    return replace(max(uniform, mixed, key=lambda design: design.merit), history=history)


class _Search:
    """`pool` holds (score on the pair table, layout), best first."""

    def __init__(self, problem: Problem, goal: Goal, seed: int) -> None:
        self.problem, self.goal, self.rng = problem, goal, np.random.default_rng(seed)
        self.outline: Outline = problem.outline(self.rng)
        self.bounds = np.array(problem.land.shape.bounds)
        self.scattered = problem.any_layout(self.outline, self.rng) if problem.model.types == 1 else None
        self.table = measure(problem.search_model, 2 * problem.clearance.min(), self.bounds)
        self.pool: list[tuple[float, Layout]] = []
        self.spent = 0.0
        self.judged: list[tuple[float, Design]] = []

    def starts(self, trials: float, keep: int) -> list[Layout]:
        """The best lattices, one scattered layout, and the user's own if it is feasible."""
        problem, scattered = self.problem, self.scattered
        assert scattered is not None
        # A lattice costs about as much as moving half of its turbines once.
        tries = int(2 * trials / problem.count) + 1
        spacing = 2 * problem.clearance[0]

        def lattices(rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
            return best_lattices(self.table, self.outline, problem.count, spacing, -(-tries // _PARTS), keep, rng)

        parts = problem.model.in_threads(lattices, self.rng.spawn(_PARTS))
        power, x, y = map(np.concatenate, zip(*parts, strict=True))
        leaders = np.argsort(-power, kind="stable")[:keep]
        self.spent += trials
        given = [problem.feasible_start] if problem.feasible_start else []
        self.judged += [(0, problem.judge(layout)) for layout in given]
        rows = [
            row
            for row in leaders[power[leaders] >= 0]
            if problem.complies(self.outline, x[row], y[row], _MENDING_SWEEPS, self.rng)
        ]
        return [Layout(x[row], y[row], scattered.kind) for row in rows] + given + [scattered]

    def begin(self, layouts: list[Layout]) -> None:
        self._rank([(self.table_power(layout), layout) for layout in layouts], len(layouts))

    def table_power(self, layout: Layout) -> float:
        return table_power(self.table, layout)

    def run(self, trials: float) -> Design:
        best = self.pool[0][1]
        free = self.problem.search_model.gross_power(best).sum()
        # A floor, so that turbines can still change type where no wake falls on them.
        loss = max(free - self.table_power(best), 1e-3 * free, 1e-9) / self.problem.count
        if self.table.gain.size:
            # A better place is worth as much as a wake avoided.
            loss += float((self.table.gain[0] @ self.problem.search_model.free_power(0)).std())
        sizes, melting_wins = [len(self.pool)], False
        while sizes[-1] > 2:
            sizes.append(max(int(sizes[-1] * _SURVIVING), 2))
        round_trials = trials * (1 - _LATTICE_SHARE - _REFINING_SHARE) / len(sizes)
        for number, keep in enumerate([*sizes[1:], 2]):
            # The first of several rounds only sorts the starts. Later ones also melt some, and more if that has won.
            melted = 0.0 if number == 0 and len(sizes) > 1 else _MELTED_IF_IT_WINS if melting_wins else _MELTED
            layouts = [layout for _, layout in self.pool]
            melts = max(round(melted * round_trials / (_MELT_SWEEPS * self.problem.count)), 2) if melted else 0
            warm = self._runs(layouts, _WARM, loss, (1 - melted) * round_trials)
            hot = self._runs(list(islice(cycle(layouts), melts)), _HOT, loss, melted * round_trials)
            melting_wins |= max((score for score, _ in hot), default=-np.inf) >= max(score for score, _ in warm)
            self._rank(warm + hot, keep)
        self._refine(trials * _REFINING_SHARE, loss)
        self._sharpen(trials * _REFINING_SHARE, loss)
        return self._result()

    def _runs(self, layouts: list[Layout], heat: float, loss: float, trials: float) -> list[tuple[float, Layout]]:
        """One from each layout, which share the trials."""
        limits = self.problem.limits if self.problem.is_limited else None
        about = (self.table, self.outline, limits, self.goal, self.problem.clearance)

        def run(task: tuple[Layout, np.random.Generator]) -> tuple[float, Layout]:
            cooling = (heat * loss, _COLD * loss, _MELT_LINGER if heat == _HOT else 1.0)
            score, x, y, kind = anneal(*about, *task[0], int(trials / len(layouts)), *cooling, task[1])
            return score, Layout(x, y, kind)

        self.spent += trials
        return self.problem.model.in_threads(run, zip(layouts, self.rng.spawn(len(layouts)), strict=True))

    def _rank(self, scored: list[tuple[float, Layout]], keep: int) -> None:
        """Keep the best, and let the wake engine judge the leader."""
        self.pool = sorted(scored, key=lambda entry: -entry[0])[:keep]
        self.judged.append((self.spent, self.problem.judge(self.pool[0][1])))

    def _refine(self, trials: float, loss: float) -> None:
        """Worth doing only where conditions are few enough for the engine to try many moves."""
        model, count = self.problem.search_model, self.problem.count
        directions, slots = model.wind.probability.shape
        evaluations = int(trials * (10 + directions / 4) / (directions * (10 + padded(slots) + count)))
        is_smooth = not model.wind.literal and directions > _FEW_DIRECTIONS
        if evaluations < 50 * count or is_smooth or self.problem.is_limited or not model.is_even:
            return
        layout = self._result().layout
        error = abs(self.table_power(layout) - model.power(layout).sum()) / count
        hot = min(max(error / 2, _COLD * loss), _HOT * loss)
        clearance = self.problem.clearance[layout.kind]
        refined = refine(model.compiled, self.outline, clearance, layout, evaluations, hot, self.rng)
        self.spent += trials
        self.judged.append((self.spent, self.problem.judge(refined)))

    def _sharpen(self, trials: float, loss: float) -> None:
        """A long search on coarse directions begins to hide turbines between them, so it ends on fine ones."""
        model = self.problem.model
        if model.wind.literal or trials < 2 * _SHORTEST_RUN_SWEEPS * self.problem.count:
            return
        self.table = measure(self.problem.coarsened(_FINE_STEP_DEG), self.table.nearest, self.bounds)
        self._rank(self._runs([self._result().layout] * 2, _WARM, loss, trials / 2), 1)

    def _result(self) -> Design:
        best, history = self.judged[0][1], []
        for spent, design in self.judged:
            best = max(best, design, key=lambda candidate: candidate.merit)
            history.append((spent, best.score))
        return replace(best, history=tuple(history))
