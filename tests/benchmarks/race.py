"""Time to a misfit, from input files to traces on one core: tetwave against SPECFEM3D and release 1.0.

TETWAVE_RELEASE_1_0 names that release's program. A rival whose variable is unset is left out.
"""

import itertools
import os
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import specfem
from problems import Array, Layer, Problem, misfits, saved_traces
from program import WORK, Result, command_line, finish, start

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


def measure(make: Callable[[int], Problem], name: str, settings: Result, runner: Runner, n_seeds: int = 3) -> Result:
    """The misfit is the worst receiver's, and the mean over the positions of the source."""
    seconds, worst = [], []
    for problem in map(make, range(n_seeds)):
        took, traces = runner(problem)
        seconds.append(took)
        worst.append(float(misfits(traces, problem.exact()).max()))
    return {"problem": make.__name__, "program": name, "settings": settings,
            "seconds": round(float(np.median(seconds)), 2), "misfit": round(float(np.mean(worst)), 5),
            "worst_misfit": round(max(worst), 5)}


def lattice_file(n: int, side: float) -> Path:
    """The body-centred lattice in a cube, for release 1.0, which reads it but cannot make it."""
    numbers: dict[tuple[int, ...], int] = {}
    cells = []
    for centre in map(np.array, itertools.product(range(1, 2 * n, 2), repeat=3)):
        for d, sign in itertools.product(range(3), (-1, 1)):
            out, u, v = np.roll(np.eye(3, dtype=int), -d, 0)
            rim = [centre + sign * out + a * u + b * v for a, b in ((1, 1), (1, -1), (-1, -1), (-1, 1))]
            if centre[d] + sign in (0, 2 * n):
                cells += [[centre, *rim[:3]], [centre, *rim[2:], rim[0]]]
            elif sign > 0:
                cells += [[centre, centre + 2 * out, rim[k - 1], rim[k]] for k in range(4)]
    rows = [" ".join(str(numbers.setdefault(tuple(x), len(numbers) + 1)) for x in cell) for cell in cells]
    file = WORK / f"lattice-{n}.msh"
    file.write_text(
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{len(numbers)}\n"
        + "".join(f"{k} {' '.join(str(side * x / (2 * n)) for x in place)}\n" for place, k in numbers.items())
        + f"$EndNodes\n$Elements\n{len(rows)}\n" + "".join(f"{k + 1} 4 2 1 1 {row}\n" for k, row in enumerate(rows))
        + "$EndElements\n")
    return file


# Columns, rows by layer, and step: the best that a search found near each target.
SPECFEM_SETTINGS: dict[Callable[[int], Problem], list[tuple[int, list[int], float]]] = {
    cube: [(20, [20], 0.02), (21, [21], 0.017), (26, [26], 0.006)],
    layer_over_rock: [(26, [2, 7], 0.0105), (30, [2, 8], 0.009)],
}
TOLERANCES = {cube: [0.1, 0.05, 0.02, 0.01], layer_over_rock: [0.1, 0.05, 0.02, 0.01]}


def race() -> Iterator[Result]:
    for make, tolerances in TOLERANCES.items():
        if make is layer_over_rock and "TETWAVE_LAYERED" not in os.environ:
            continue
        for keys in [{"Tolerance": tolerance} for tolerance in tolerances]:
            yield measure(make, "tetwave", keys, partial(run_tetwave, keys))
        for columns, rows, step in SPECFEM_SETTINGS[make] if "TETWAVE_SPECFEM" in os.environ else []:
            yield measure(make, "SPECFEM3D", {"columns": columns, "rows": rows, "step": step},
                          partial(specfem.run, columns=columns, rows=rows, step=step))
    uniform: Result = {"Tolerance": 0.05, "Mesh/Focus": "false"}
    yield measure(cube, "tetwave", uniform, partial(run_tetwave, uniform))
    if "TETWAVE_RELEASE_1_0" in os.environ:
        old = {"Method": "ML4n65", "Mesh/Box": "", "Mesh/File": lattice_file(14, 30000), "Time/Order": 2}
        yield measure(cube, "release 1.0", {"Method": "ML4n65", "lattice": 14, "Time/Order": 2},
                      partial(run_tetwave, old, program=os.environ["TETWAVE_RELEASE_1_0"]))
