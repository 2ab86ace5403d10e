"""Runs seeded random combinations of features, and checks what must hold without any reference.

Usage: run.py PROGRAM FIRST_SEED COUNT [CHECK ...]
A case depends on its seed alone. Without a CHECK it draws some. The folder of a failed case is kept.
"""

import collections
import json
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from drawing import QUIET, Array, Problem, Source, draw_point, draw_problem, draw_rotation
from writing import TENSOR, Frame, write_parameters

# By quantity, with the axes of time, receiver and component.
Traces = dict[str, Array]
# A figure and its limit, or nothing if the check does not apply.
Finding = tuple[float, float] | None


class Failure(Exception):
    pass


def read_traces(file: Path, problem: Problem, frame: Frame) -> Traces:
    """In the problem's own units and axes."""
    titles = file.read_text().split("\n", 1)[0].split(",")
    values = np.loadtxt(file, delimiter=",", skiprows=1)
    if not np.isfinite(values).all():
        raise Failure(f"{file} is not finite")
    n_receivers = len({title.split("_")[0] for title in titles[1:]})
    rest = values[:, 1:].reshape(len(values), n_receivers, -1)
    units = {"displacement": frame.length, "velocity": frame.speed, "acceleration": frame.speed / frame.time,
             "pressure": frame.pressure, "stress": frame.pressure, "strain rate": 1 / frame.time}
    traces = {}
    for quantity in problem.quantities:
        kind = "strain" if quantity in ("stress", "strain rate") else quantity
        n = {"pressure": 1, "fibre strain": 1, "strain": 6}.get(kind, 3)
        if "plane" in problem.options:
            n = {"pressure": 1, "fibre strain": 1, "rotation": 1, "strain": 3}.get(kind, 2)
        own, rest = rest[..., :n] / units.get(quantity, 1), rest[..., n:]
        if n == 2:
            own = np.insert(own, 1, 0, axis=2)
        if n == 6:
            tensors = own[..., [[TENSOR.index((min(a, b), max(a, b))) for b in range(3)] for a in range(3)]]
            own = frame.rotation.T @ tensors @ frame.rotation
        traces[quantity] = own @ frame.rotation if n == 3 else own
    return traces


def difference(ours: list[Traces], theirs: list[Traces]) -> float:
    """The greatest relative L2 difference of any quantity in any shot."""
    if [a[name].shape for a in ours for name in a] != [b[name].shape for b in theirs for name in b]:
        raise Failure("the traces differ in shape")
    return max(float(np.linalg.norm(a[name] - b[name]) / np.linalg.norm(b[name]))
               for a, b in zip(ours, theirs) for name in a)


class Case:
    def __init__(self, program: str, seed: int, folder: Path):
        self.program, self.folder = program, folder
        self.chance = random.Random(seed)
        self.problem = draw_problem(seed)
        self.round_off = 2e-3 if "single" in self.problem.options else 1e-6 if "fit" in self.problem.options else 1e-8
        self.traces: list[Traces] = []

    def start(self) -> None:
        """The other runs keep the step of this one."""
        self.traces = self.run("first", self.problem)
        self.problem.step = self.summary("first")["dt"]

    def summary(self, name: str) -> Any:
        return json.loads((self.folder / name / "output/summary.json").read_text())

    def results(self, name: str) -> list[Path]:
        output = self.folder / name / "output"
        return sorted(output.glob("shot-*")) or [output]

    def run(self, name: str, problem: Problem, frame: Frame | None = None, ranks: int = 1, threads: int = 1,
            more: tuple[str, ...] = ()) -> list[Traces]:
        frame = frame or Frame()
        self.call("simulate", name, problem, frame, ranks, threads, more)
        return [read_traces(folder / "traces.csv", problem, frame) for folder in self.results(name)]

    def call(self, verb: str, name: str, problem: Problem, frame: Frame, ranks: int, threads: int, more: tuple[str, ...]) -> None:
        file = write_parameters(problem, frame, self.folder / name)
        command = ["mpirun", "-n", str(ranks)] * (ranks > 1) + [
            self.program, verb, file.name, "--threads", str(threads), *more]
        try:
            done = subprocess.run(command, cwd=file.parent, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                                  timeout=600, check=False)
        except subprocess.TimeoutExpired as error:
            raise Failure(f"{name} hangs") from error
        if done.returncode != 0 or "growing-field" in done.stderr:
            raise Failure(f"{name} ends with {done.returncode}: {done.stderr.strip().splitlines()[-1][:300]}")

    def alone(self, source: Source) -> Problem:
        return replace(self.problem, sources=[source], options=self.problem.options - {"shots"})


def energy(case: Case) -> Finding:
    """After the sources it never grows. What a layer or Q remembers is not in it, and may come back."""
    has_memory = bool({"PML", "Q"} & case.problem.features())
    worst = 0.0
    for folder in case.results("first"):
        times, values = np.array(json.loads((folder / "summary.json").read_text())["energy"]["history"]).T
        late = values[times > QUIET]
        if len(late) > 1:
            rise = late[-1] - values[:-1].max() if has_memory else np.diff(late).max()
            worst = max(worst, rise / values.max())
    # The wavelet of corrected traces has a faint tail, and so has its integral, by which a source acts in water.
    # The energy of damped water is known only to the order of the step.
    is_inexact = {"single", "corrected"} & case.problem.options or case.problem.has_water
    return worst, 0.01 if has_memory else 1e-4 if is_inexact else 1e-9


def long_run(case: Case) -> Finding:
    """For forty periods the waves stay bounded."""
    size = case.summary("first")
    if size["unknowns"] * size["steps"] * case.problem.order > 4e6:
        return None
    problem = replace(case.alone(case.problem.sources[0]), end_time=60, quantities=["acceleration"])
    problem.options.discard("fibre")
    sizes = np.abs(case.run("long", problem)[0]["acceleration"]).max(axis=(1, 2))
    return float(sizes[-len(sizes) // 4:].max() / sizes[:len(sizes) // 4].max()), 2


def ranks(case: Case) -> Finding:
    return difference(case.run("ranks", case.problem, ranks=case.chance.choice([2, 3])), case.traces), case.round_off


def threads(case: Case) -> Finding:
    return difference(case.run("threads", case.problem, threads=2), case.traces), case.round_off


def restart(case: Case) -> Finding:
    if {"corrected", "fitted layer"} & case.problem.options:  # whose wavelets or sheets depend on the end time
        return None
    half = replace(case.problem, end_time=case.chance.uniform(2, 4))
    case.run("restart", half, more=("--set", "Output/Checkpoint interval=100"))
    traces = case.run("restart", case.problem, ranks=case.chance.choice([1, 2]), more=("--resume",))
    return difference(traces, case.traces), case.round_off


def shot(case: Case) -> Finding:
    if "shots" not in case.problem.options:
        return None
    return difference(case.run("alone", case.alone(case.problem.sources[1])), case.traces[1:]), case.round_off


def units(case: Case) -> Finding:
    length, time, density = (2.0**case.chance.randint(-12, 12) for _ in range(3))
    frame = Frame(length, time, density)
    return difference(case.run("units", case.problem, frame), case.traces), max(case.round_off, 1e-6)


def rotation(case: Case) -> Finding:
    if case.problem.mesh not in ("file", "curved"):
        return None
    features = case.problem.features()
    if {"fit", "tilt"} & features:  # a tilt is from an axis, and the cells and degree of a fit can depend on them
        return None
    frame = Frame(rotation=draw_rotation(case.chance))
    if "anisotropic" in features and {"Q", "Sponge"} & features:  # Qp and a sponge's rate are for waves along z
        cosine, sine = np.cos(angle := case.chance.uniform(0, 7)), np.sin(angle)
        frame.rotation = np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]])
    limit = max(case.round_off, 1e-6)
    if case.summary("first").get("local_step_levels"):  # whose eigenvalues are bounded from a start that follows the axes
        limit = max(limit, 1e-4)
    found = difference(case.run("turned", case.problem, frame), case.traces)
    if found <= limit or "PML" not in features:
        return found, limit
    # The axes can decide how a layer's prisms are cut, and in an anisotropic solid how wide it is. Such
    # meshes differ by their error, which is small with an accurate method.
    accurate = replace(case.problem, method="ML4n65", step=0)
    return difference(case.run("turned finely", accurate, frame), case.run("finely", accurate)), 0.02


def reciprocity(case: Case) -> Finding:
    """Source and receiver change places. Pressure in water answers to minus the acceleration in a solid."""
    problem = case.problem
    in_fluid = [problem.model == "acoustic", problem.model == "acoustic" or problem.has_water]
    sources = [Source("pressure" if in_fluid[k] else "force", draw_point(case.chance, problem.levels, k == 1),
                      draw_rotation(case.chance)[0]) for k in range(2)]
    for source in sources if "plane" in problem.options else []:
        source.shape = np.array([source.shape[0], 0, source.shape[2]]) / np.hypot(*source.shape[::2])
    pair = replace(problem, sources=sources, receivers=[source.position for source in sources],
                   quantities=["acceleration", "pressure"], options=(problem.options - {"fibre", "fit"}) | {"shots"})
    heard = [traces["pressure"][:, 1 - k, 0] if in_fluid[1 - k] else -traces["acceleration"][:, 1 - k] @ sources[1 - k].shape
             for k, traces in enumerate(case.run("reciprocity", pair))]
    # These features keep the symmetry only up to the error of the steps.
    is_exact = not {"PML", "Q", "local steps", "water", "Absorbing", "Impedance", "Sponge"} & problem.features()
    return difference([{"": heard[0]}], [{"": heard[1]}]), max(case.round_off, 1e-6) if is_exact else 5e-3


def adjoint(case: Case) -> Finding:
    """With the traces for adjoint sources, the derivatives by the sources' amplitudes sum to their square."""
    refused = {"DG2a", "anisotropic", "curved", "local steps", "corrected", "Sponge", "plane wave", "load", "array"}
    if refused & case.problem.features():
        return None
    more = ("--set", f"Inversion/Adjoint sources={case.folder / 'first/output'}")
    case.call("gradient", "adjoint", case.problem, Frame(), case.chance.choice([1, 2, 3]), case.chance.choice([1, 2]), more)
    sources = json.loads((case.folder / "adjoint/output/gradient.json").read_text())["sources"]
    square = sum(0.0625 * np.sum(np.loadtxt(folder / "traces.csv", delimiter=",", skiprows=1)[:, 1:]**2)
                 for folder in case.results("first"))
    # The first step treats the wavelet's small cut at time 0 in another way.
    return float(abs(sum(source["amplitude"] for source in sources) / square - 1)), max(case.round_off, 1e-5)


# With the share of the cases that draw each.
CHECKS: dict[Callable[[Case], Finding], float] = {
    energy: 1, long_run: 0.25, ranks: 0.25, threads: 0.1, restart: 0.25, shot: 0.6, units: 0.3, rotation: 0.6,
    reciprocity: 0.35, adjoint: 0.8}


def main() -> int:
    program, first, count, *chosen = sys.argv[1:]
    n_held: collections.Counter[str] = collections.Counter()
    n_failed = 0
    for seed in range(int(first), int(first) + int(count)):
        case = Case(str(Path(program).resolve()), seed, Path(tempfile.mkdtemp(prefix=f"tetwave-{seed}-")))
        remarks, has_failed = [], False
        for check, share in CHECKS.items():
            name = check.__name__
            case.chance.seed(f"{name} {seed}")
            if not (case.chance.random() < share or chosen) or (chosen and name not in chosen):
                continue
            try:
                if not case.traces:
                    case.start()
                if (finding := check(case)) is None:
                    continue
                if not finding[0] <= finding[1]:
                    raise Failure(f"{finding[0]:.2g} is over {finding[1]:g}")
                n_held[name] += 1
                remarks.append(f"{name} {finding[0]:.1g}")
            except Failure as failure:
                has_failed = True
                remarks.append(f"FAILED {name}: {failure} [{case.folder}]")
                if not case.traces:
                    break
        print(seed, ", ".join(sorted(case.problem.features())) + ":", "; ".join(remarks), flush=True)
        n_failed += has_failed
        if not has_failed:
            shutil.rmtree(case.folder)
    print(f"{n_failed} of {count} cases failed. These checks held: {dict(n_held)}")
    return 1 if n_failed else 0


if __name__ == "__main__":
    sys.exit(main())
