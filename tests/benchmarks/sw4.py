"""Runs a Problem with SW4, on one core. TETWAVE_SW4 names the program."""

import itertools
import math
import os
import shutil
import subprocess
from dataclasses import dataclass

import numpy as np

from problems import Array, Layer, Problem, resampled
from program import ROOT_ALLOWED, WORK, core_seconds


@dataclass
class Settings:
    spacing: float
    damped_points: int  # of its supergrid layer
    lower: tuple[float, float, float]  # of the grid, that layer included
    upper: tuple[float, float, float]
    refined_depth: float = 0  # above which the grid is twice as fine; 0 for none


def block(layer: Layer, limits: str) -> str:
    return f"block vp={layer.p_speed} vs={layer.s_speed} rho={layer.density} {limits}\n"


def between(a: Layer, b: Layer) -> Layer:
    """The harmonic mean of the moduli, for a point on an interface."""
    density = (a.density + b.density) / 2

    def speed(first: float, second: float) -> float:
        return float(np.sqrt(2 / (1 / (a.density * first**2) + 1 / (b.density * second**2)) / density))

    return Layer(b.top, density, speed(a.p_speed, b.p_speed), speed(a.s_speed, b.s_speed))


def stencil(receiver: Array, settings: Settings) -> list[tuple[Array, float]]:
    """It records only at the points of its grid. These are some, with weights that interpolate at a receiver."""
    spacing = settings.spacing / (2 if receiver[2] < settings.refined_depth else 1)
    corner = np.array(settings.lower)
    by_axis = []
    for place in (receiver - corner) / spacing:
        nodes = [round(place)] if abs(place - round(place)) < 1e-6 else range(int(place) - 2, int(place) + 4)
        by_axis.append([(i, math.prod((place - j) / (i - j) for j in nodes if j != i)) for i in nodes])
    return [(corner + spacing * np.array([i, j, k]), a * b * c) for (i, a), (j, b), (k, c) in itertools.product(*by_axis)]


def commands(problem: Problem, settings: Settings) -> str:
    """Its axes are ours, from the corner of the grid."""
    assert problem.moment is not None
    corner = np.array(settings.lower)
    nx, ny, nz = np.ceil((np.array(settings.upper) - corner) / settings.spacing - 1e-9).astype(int) + 1

    def at(point: Array) -> str:
        return " ".join(f"{axis}={value}" for axis, value in zip("xyz", point - corner))

    text = f"grid h={settings.spacing} nx={nx} ny={ny} nz={nz} extrapolate={int(settings.refined_depth > 0)}\ntime t={problem.end_time + 0.05}\nfileio path=out\n"
    text += f"supergrid gp={settings.damped_points}\n"
    text += "" if problem.free_sides else "boundary_conditions lz=2\n"
    text += f"refinement zmax={settings.refined_depth}\n" if settings.refined_depth else ""
    text += block(problem.layers[0], "")
    for above, layer in zip(problem.layers, problem.layers[1:]):
        text += block(layer, f"z1={layer.top}")
        if layer.top != settings.refined_depth:  # where each grid has its own side's material
            text += block(between(above, layer), f"z1={layer.top - 1} z2={layer.top + 1}")
    # The displacement for a Gaussian is the velocity for its integral. Its Ricker wavelet is ours upside down.
    tensor = -problem.moment if problem.wavelet == "ricker" else problem.moment
    moment = " ".join(f"m{'xyz'[i]}{'xyz'[j]}={tensor[i, j]}" for i in range(3) for j in range(i, 3))
    wavelet = (f"type=Ricker freq={problem.frequency}" if problem.wavelet == "ricker" else
               f"type=Gaussian freq={1 / problem.deviation}")
    text += f"source {at(problem.source)} {moment} t0={problem.centre} {wavelet}\n"
    for k, receiver in enumerate(problem.receivers):
        for j, (point, _) in enumerate(stencil(receiver, settings)):
            text += f"rec {at(point)} file=R{k}-{j} usgsformat=1 sacformat=0 writeEvery=1000000\n"
    return text


def run(problem: Problem, settings: Settings) -> tuple[float, Array]:
    """The seconds from its input file to its traces, and those at the problem's times."""
    folder = WORK / f"sw4-{os.getpid()}"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "run.in").write_text(commands(problem, settings))
    begun = core_seconds()
    subprocess.run([os.environ["TETWAVE_SW4"], "run.in"], cwd=folder, check=True, capture_output=True,
                   env=os.environ | ROOT_ALLOWED | {"OMP_NUM_THREADS": "1"})
    seconds = core_seconds() - begun
    tables = [np.sum([weight * np.loadtxt(folder / "out" / f"R{k}-{j}.txt").T
                      for j, (_, weight) in enumerate(stencil(receiver, settings))], 0)
              for k, receiver in enumerate(problem.receivers)]
    traces = np.array([[resampled(table[0], column, problem.times) for column in table[1:]] for table in tables])
    shutil.rmtree(folder)
    return seconds, traces.transpose(2, 0, 1)
