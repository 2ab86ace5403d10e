"""Time to a misfit, from input files to traces on one core: tetwave against SPECFEM3D and release 1.0.

TETWAVE_RELEASE_1_0 names that release's program. A rival whose variable is unset is left out.
"""

import os
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import specfem
from problems import Array, Layer, Problem, misfits, saved_traces
from program import Result, command_line, finish, start

Runner = Callable[[Problem], tuple[float, Array]]
MOMENT = 1e15 * np.array([[-0.7137, 0.5728, -0.171], [0.5728, 0.157, -0.4698], [-0.171, -0.4698, 0.5567]])


def shift(seed: int) -> Array:
    """So that no program is lucky in where its cells fall."""
    return np.random.default_rng(seed).uniform(-700, 700, 3) * (seed > 0)


def cube(seed: int) -> Problem:
    source = np.array([12130, 17910, 12070]) + shift(seed)
    offsets = np.array([(8800, -5200, 1900), (1800, -8700, 5400), (5300, -1700, 8800),
                        (6100, -5900, 6000), (7400, -7100, 1700), (8300, -3900, 4900)])
    return Problem(np.zeros(3), np.full(3, 30000), [Layer(0, 2700, 6000, 3464)], source, source + offsets, 5, MOMENT)


def layer_over_rock(seed: int) -> Problem:
    source = np.array([0, 0, 2000]) + shift(seed) * [1, 1, 0.3]
    offsets = np.array([(2100, 600, 0), (700, 3100, 0), (2900, 2300, 0), (4200, 900, 0), (1500, 4400, 0), (3500, 3700, 0)])
    return Problem(np.array([-9000, -9000, 0]), np.array([12000, 12000, 9000]),
                   [Layer(0, 2200, 3000, 1500), Layer(800, 2700, 6000, 3464)], source, source * [1, 1, 0] + offsets,
                   4.5, MOMENT, free_sides=["z min"], other_sides="absorbing")


def run_tetwave(keys: Result, problem: Problem, program: str = "") -> tuple[float, Array]:
    own = problem.keys() | keys
    command = command_line("simulate", {key: value for key, value in own.items() if value != ""}, folder="race")
    begun = time.perf_counter()
    finish(start([program or command[0], *command[1:]]))
    return time.perf_counter() - begun, saved_traces(problem, "race")


def measure(make: Callable[[int], Problem], name: str, settings: Result, runner: Runner, n_seeds: int) -> Result:
    seconds, worst = [], []
    for problem in map(make, range(n_seeds)):
        took, traces = runner(problem)
        seconds.append(took)
        worst.append(float(misfits(traces, problem.exact()).max()))
    return {"problem": make.__name__, "program": name, "settings": settings,
            "seconds": round(float(np.median(seconds)), 2), "misfit": round(float(np.mean(worst)), 5),
            "worst_misfit": round(max(worst), 5)}
