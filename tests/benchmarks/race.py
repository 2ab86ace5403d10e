"""Time to a misfit, from input files to traces on one core: tetwave against SPECFEM3D, SW4 and release 1.4.

TETWAVE_RELEASE_1_4 names that release's program. A rival whose variable is unset is left out.
"""

import math
import os
import re
import subprocess
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from functools import partial

import numpy as np

import specfem
import sw4
from problems import Array, Layer, Problem, misfits, saved_traces
from program import PROGRAM, ROOT, WORK, Result, command_line, core_seconds, finish, start

Runner = Callable[[Problem], tuple[float, Array]]
MOMENT = 1e15 * np.array([[-0.7137, 0.5728, -0.171], [0.5728, 0.157, -0.4698], [-0.171, -0.4698, 0.5567]])
FOLDER = f"race-{os.getpid()}"
ONE_RUN: Result = {"Verify": "false"}


def cube() -> Problem:
    """No echo from its sides reaches a receiver in time."""
    source = np.array([14130, 19910, 14070])
    offsets = np.array([(8800, -5200, 1900), (1800, -8700, 5400), (5300, -1700, 8800),
                        (6100, -5900, 6000), (7400, -7100, 1700), (8300, -3900, 4900)])
    return Problem(np.zeros(3), np.full(3, 34000), [Layer(0, 2700, 6000, 3464)], source, source + offsets, 5, MOMENT)


def layer_over_rock() -> Problem:
    receivers = np.array([(2100, 600, 0), (700, 3100, 0), (2900, 2300, 0), (4200, 900, 0), (1500, 4400, 0), (3500, 3700, 0)])
    return Problem(np.array([-9000, -9000, 0]), np.array([12000, 12000, 9000]),
                   [Layer(0, 2200, 3000, 1500), Layer(800, 2700, 6000, 3464)], np.array([0, 0, 2000]), receivers,
                   4.5, MOMENT, free_sides=["z min"], other_sides="absorbing")


class Loh1(Problem):
    """That of prm/loh1.prm, whose moment rate has this deviation."""

    def __init__(self, deviation: float):
        receivers = [(0, 693), (0, 5543), (0, 10392), (490, 490), (3919, 3919), (7348, 7348), (577, 384), (4612, 3075),
                     (8647, 5764), (6000, 8000)]
        super().__init__(
            np.array([-1000, -1000, 0]), np.array([9000, 10800, 2500]),
            [Layer(0, 2600, 4000, 2000), Layer(1000, 2700, 6000, 3464)], np.array([0, 0, 2000]),
            np.array([(x, y, 0) for x, y in receivers]), 9.98, 1e18 * np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]]),
            wavelet="smooth step", frequency=1 / (math.sqrt(2) * math.pi * deviation), free_sides=["z min"],
            other_sides="pml", delay=6 * deviation, quantity="velocity", interval=0.02)

    def exact(self) -> Array:
        """The reference traces are for 0.06 s, and are widened by another Gaussian."""
        table = np.loadtxt(ROOT / "prm" / "reference" / "loh1.csv", delimiter=",", skiprows=1)
        variance = self.deviation**2 - 0.06**2
        lags = self.times[:, None] - table[:, 0] - (self.delay - 0.36)
        weights = 0.02 * np.exp(-lags**2 / (2 * variance)) / math.sqrt(2 * math.pi * variance)
        traces: Array = (weights @ table[:, 1:]).reshape(len(lags), -1, 3)
        return traces


def run_tetwave(keys: Result, problem: Problem, program: str = "") -> tuple[float, Array]:
    own = problem.keys() | keys
    command = command_line("simulate", {key: value for key, value in own.items() if value != ""}, folder=FOLDER)
    begun = core_seconds()
    finish(start([program or command[0], *command[1:]]))
    return core_seconds() - begun, saved_traces(problem, FOLDER)


@dataclass
class Course:
    """A problem, with the settings of each program. The rivals' are the best that a search found."""
    name: str
    problem: Problem
    tolerances: list[float]
    verified: list[float]
    of_specfem: list[specfem.Settings]
    of_sw4: list[sw4.Settings] = field(default_factory=list)
    of_release: list[float] = field(default_factory=list)

    def entries(self) -> Iterator[tuple[str, Result, Runner]]:
        for tolerance in self.tolerances:
            keys: Result = {"Tolerance": tolerance}
            yield "tetwave", keys, partial(run_tetwave, keys | ONE_RUN)
        for tolerance in self.verified:
            keys = {"Tolerance": tolerance}
            yield "tetwave, verified", keys, partial(run_tetwave, keys)
        for tolerance in self.of_release if "TETWAVE_RELEASE_1_4" in os.environ else []:
            keys = {"Tolerance": tolerance}
            yield "release 1.4", keys, partial(run_tetwave, keys, program=os.environ["TETWAVE_RELEASE_1_4"])
        for cells in self.of_specfem if "TETWAVE_SPECFEM" in os.environ else []:
            yield "SPECFEM3D", asdict(cells), partial(specfem.run, settings=cells)
        for grid in self.of_sw4 if "TETWAVE_SW4" in os.environ else []:
            yield "SW4", asdict(grid), partial(sw4.run, settings=grid)

    def run(self) -> Iterator[Result]:
        """The misfit is the worst receiver's."""
        exact = self.problem.exact()
        for name, settings, runner in self.entries():
            seconds, traces = runner(self.problem)
            by_receiver = [round(float(misfit), 5) for misfit in misfits(traces, exact)]
            yield {"problem": self.name, "program": name, "settings": settings, "seconds": round(seconds, 2),
                   "misfit": max(by_receiver), "misfits": by_receiver}


CUBE = Course("cube", cube(), [0.1, 0.05, 0.01], [0.05, 0.01],
              [specfem.Settings((24, 24), [24], 0.017), specfem.Settings((30, 30), [30], 0.006)],
              [sw4.Settings(spacing, round(7000 / spacing), (6000, 3000, 6000), (31000, 28000, 31000)) for spacing in (350, 250, 175)])
LAYER = Course("layer", layer_over_rock(), [0.05, 0.01], [0.05, 0.01],
               [specfem.Settings((26, 26), [2, 7], 0.0105), specfem.Settings((30, 30), [2, 8], 0.009)])
LOH1 = Course("LOH.1", Loh1(0.2), [0.05, 0.02, 0.015, 0.01], [0.01],
              [specfem.Settings((23, 25), [1, 7], 0.011, 4000, 8000, 3), specfem.Settings((25, 27), [2, 8], 0.007, 5000, 9000, 3)],
              [sw4.Settings(1000 / n, 4 * n, (-6000, -6000, 0), (14000, 16000, 8000)) for n in (5, 7, 10)]
              + [sw4.Settings(2000 / 11, 20, (-4000, -4000, 0), (12400, 14200, 1000 + 29 * 2000 / 11), 1000)],
              [0.03, 0.01])


def race() -> Iterator[Result]:
    for course in [LOH1, CUBE] + [LAYER] * ("TETWAVE_LAYERED" in os.environ):
        yield from course.run()


def forecast(command: list[str]) -> Result:
    """What `--check` says, from the time of a few whole steps."""
    text = subprocess.run([*command, "--check"], check=True, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout
    plan = re.search(r"(\w+) on a lattice with ([\d.]+) elements", text)
    cost = re.findall(r"Expected time: ([\d.]+) (s|min|h)", text)[-1]
    assert plan
    return {"method": plan[1], "elements": plan[2], "seconds": float(cost[0]) * {"s": 1, "min": 60, "h": 3600}[cost[1]]}


def full_size() -> Iterator[Result]:
    """The time of the steps of prm/loh1.prm and prm/loh3.prm, in turn with release 1.4 if that is given.

    All steps of a run cost the same, so a few are timed. `scripts/validate SlowLayered` has the misfits.
    """
    for name in ("loh1", "loh3"):
        file = ROOT / "prm" / f"{name}.prm"
        options = ["--threads", "1", "--output", str(WORK / FOLDER)]
        commands = {"tetwave": [PROGRAM, "simulate", str(file), *options]}
        if release := os.environ.get("TETWAVE_RELEASE_1_4"):
            # Without these keys, it is the file of that release.
            (older := WORK / file.name).write_text(re.sub("set (Verify|PML reflection|Reference file).*", "", file.read_text()))
            commands["release 1.4"] = [release, "simulate", str(older), *options]
        rounds = [{program: forecast(command)["seconds"] for program, command in commands.items()} for _ in range(3)]
        yield {"problem": name} | {program: sorted(seconds[program] for seconds in rounds) for program in commands}


def layer_cost() -> Iterator[Result]:
    """The time of the steps with the layer, over that with absorbing faces on the same mesh."""
    for deviation, tolerance in ((0.2, 0.02), (0.06, 0.01)):
        keys = Loh1(deviation).keys() | ONE_RUN | {"Tolerance": tolerance}
        layered = forecast(command_line("simulate", keys, folder=FOLDER))
        keys |= {"Boundary/Default": "absorbing", "Method": layered["method"], "Mesh/Elements per wavelength": layered["elements"]}
        plain = forecast(command_line("simulate", keys, folder=FOLDER))
        yield {"deviation": deviation, "ratio": round(layered["seconds"] / plain["seconds"], 2)} | layered
