"""Does Tolerance keep its word? Seeded random problems against their exact traces."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from problems import SIDES, Array, Layer, Problem, misfits, saved_traces
from program import Result, command_line, cube, finish, read_result, start

Random = np.random.Generator


def directions(random: Random, n: int) -> Array:
    vectors = random.normal(size=(n, 3))
    units: Array = vectors / np.linalg.norm(vectors, axis=1)[:, None]
    return units


def solid(random: Random, top: float, s_speed: float) -> Layer:
    return Layer(top, random.uniform(1800, 2800), s_speed * random.choice([1.5, 1.73, 1.73, 2, 2.6]), s_speed)


def add_source(random: Random, problem: Problem) -> Problem:
    kind = random.integers(5)
    tensor = random.normal(size=(3, 3))
    if kind == 0:
        problem.force = directions(random, 1)[0]
    else:
        problem.moment = np.eye(3) if kind == 1 else tensor + tensor.T
    return problem


def closed_box(random: Random) -> Problem:
    """Acoustic, with many echoes."""
    upper = random.uniform(1500, 4500, 3)
    points = random.uniform(0.02, 0.98, (5, 3)) * upper
    return Problem(np.zeros(3), upper, [Layer(0, 1000, 1500, 0)], points[0], points[1:], random.uniform(5, 9),
                   wavelet=random.choice(["ricker", "gaussian"]), frequency=1.5,
                   free_sides=[side for side in SIDES if random.random() < 0.4])


def open_space(random: Random, elastic: bool) -> Problem:
    distances = random.uniform(0.15, 1, 5) * random.uniform(1000, 3500 if elastic else 8000)
    layer = solid(random, 0, 2000) if elastic else Layer(0, 1000, 2000, 0)
    end_time = distances.max() / 2000 + 1.1
    half = (layer.p_speed * end_time + distances.max()) / 2 * random.uniform(1, 1.2, 3)
    source = random.uniform(-100, 100, 3)
    problem = Problem(-half, half, [layer], source, source + distances[:, None] * directions(random, 5), end_time,
                      wavelet=random.choice(["ricker", "ricker", "gaussian", "smooth step" if elastic else "ricker"]),
                      frequency=2)
    return add_source(random, problem) if elastic else problem


def half_space(random: Random) -> Problem:
    """With up to two layers. Most receivers are on the surface."""
    tops = np.cumsum([0, *random.uniform(250, 700, random.integers(3))])
    speeds = 1000 * np.cumprod([1, *random.uniform(1.15, 1.7, len(tops) - 1)])
    layers = [solid(random, top, speed) for top, speed in zip(tops, speeds)]
    receivers = random.uniform(-1200, 1200, (5, 3)) * [1, 1, 0]
    depth = random.uniform(250, 1300)
    receivers[0, 2] = depth + 250
    end_time = 2.3 + float(np.linalg.norm(receivers - [0, 0, depth], axis=1).max()) / speeds.mean()
    half = max(layer.p_speed for layer in layers) * end_time / 2 + 900
    problem = Problem(np.array([-half, -half, 0]), np.array([half, half, half + 600]), layers, np.array([0, 0, depth]),
                      receivers, end_time, free_sides=["z min"])
    return add_source(random, problem)


def on_gmsh_mesh(random: Random) -> tuple[Problem, Result]:
    """The mesh is given, and may be too coarse."""
    if random.random() < 0.5:
        problem = closed_box(random)
        problem.free_sides = []
        shift, scale = -1500, 3000 / problem.upper
        problem.source, problem.receivers = (np.array(x * scale + shift, float) for x in (problem.source, problem.receivers))
        side, size = 3000, random.choice([250, 330])
    else:
        offsets = random.uniform(1000, 1400, (4, 1)) * directions(random, 4)
        problem = add_source(random, Problem(np.zeros(3), np.zeros(3), [Layer(0, 2500, 1600, 1000)],
                                             random.uniform(-100, 100, 3), offsets, 4.3, frequency=0.6))
        side, size = 8000, random.choice([500, 600])
    problem.lower, problem.upper = np.full(3, -side / 2, float), np.full(3, side / 2, float)
    keys = {key: value for key, value in problem.keys().items() if key != "Mesh/Box"}
    return problem, keys | {"Mesh/File": cube(size, side)}


def trial(seed: int) -> Result:
    random = np.random.default_rng(seed)
    kinds = ["closed box", "open solid", "half-space", "open fluid", "open solid", "half-space", "Gmsh"]
    kind = kinds[seed % len(kinds)]
    if kind == "Gmsh":
        problem, keys = on_gmsh_mesh(random)
    else:
        layered = kind == "half-space" and "TETWAVE_LAYERED" in os.environ
        kind = "open solid" if kind == "half-space" and not layered else kind
        problem = (closed_box(random) if kind == "closed box" else half_space(random) if layered
                   else open_space(random, kind == "open solid"))
        keys = problem.keys()
    tolerance = float(random.choice([0.05, 0.02, 0.01] + ([] if kind == "half-space" else [0.003])))
    folder = f"trial-{seed}"
    finish(start(command_line("simulate", keys | {"Tolerance": tolerance}, folder=folder)))
    run = read_result("summary.json", folder)
    worst = float(misfits(saved_traces(problem, folder), problem.exact()).max())
    return {"seed": seed, "kind": kind, "tolerance": tolerance, "misfit_over_tolerance": round(worst / tolerance, 3),
            "predicted_over_tolerance": round(run["choice"]["misfit"] / tolerance, 3), "method": run["method"],
            "resolution": run["choice"]["elements_per_wavelength"], "cells": run["cells"], "steps": run["steps"],
            "levels": len(run.get("local_step_levels", [])), "seconds": round(run["seconds_stepping"], 1),
            "expected_seconds": round(run["choice"]["expected_seconds"], 1),
            "warnings": [warning["kind"] for warning in run["warnings"]]}


def tolerance() -> Iterator[Result]:
    """The model's factors were set on seeds below 100."""
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        yield from pool.map(trial, range(100, 142))
