"""Seeded random problems of many kinds, each small enough to run in seconds, with their true traces."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from problems import SIDES, Array, Layer, Problem, listed
from program import WORK, Result, cube
from references import anisotropic_space, beside_sphere, stratified_box

Random = np.random.Generator


@dataclass
class Trial:
    problem: Problem
    keys: Result
    true_traces: Callable[[], Array]


def plain(problem: Problem) -> Trial:
    return Trial(problem, problem.keys(), problem.exact)


def directions(random: Random, n: int) -> Array:
    vectors = random.normal(size=(n, 3))
    units: Array = vectors / np.linalg.norm(vectors, axis=1)[:, None]
    return units


def solid(random: Random, top: float, s_speed: float) -> Layer:
    return Layer(top, random.uniform(1800, 2800), s_speed * random.choice([1.5, 1.73, 1.73, 2, 2.6]), s_speed)


def add_source(random: Random, problem: Problem) -> Problem:
    kind = random.integers(4)
    tensor = random.normal(size=(3, 3))
    if kind == 0:
        problem.force = directions(random, 1)[0]
    else:
        problem.moment = np.eye(3) if kind == 1 else tensor + tensor.T
    return problem


def box_of_fluid(random: Random) -> Problem:
    upper = random.uniform(1500, 3500, 3)
    points = random.uniform(0.02, 0.98, (5, 3)) * upper
    return Problem(np.zeros(3), upper, [Layer(0, 1000, 1500, 0)], points[0], points[1:], random.uniform(4, 7),
                   wavelet=random.choice(["ricker", "gaussian"]), frequency=1.2,
                   free_sides=[side for side in SIDES if random.random() < 0.4])


def open_space(random: Random, elastic: bool) -> Problem:
    """No echo comes back in time."""
    distances = random.uniform(0.5 if elastic else 0.15, 1, 5) * random.uniform(1200, 2000 if elastic else 6000)
    layer = solid(random, 0, 2000) if elastic else Layer(0, 1000, 2000, 0)
    end_time = distances.max() / 2000 + 1.1
    half = (layer.p_speed * end_time + distances.max()) / 2 * random.uniform(1, 1.2, 3)
    source = random.uniform(-100, 100, 3)
    problem = Problem(-half, half, [layer], source, source + distances[:, None] * directions(random, 5), end_time,
                      wavelet=random.choice(["ricker", "ricker", "gaussian", "smooth step" if elastic else "ricker"]),
                      frequency=2)
    return add_source(random, problem) if elastic else problem


def under_surface(random: Random, layers: list[Layer], depth: float, receiver_depth: float) -> Problem:
    receivers = random.uniform(-900, 900, (5, 3)) * [1, 1, 0] + [0, 0, receiver_depth]
    receivers[0, 2] = depth + 250
    slowest = min(layer.s_speed or layer.p_speed for layer in layers)
    end_time = 2.2 + 0.8 * float(np.linalg.norm(receivers - [0, 0, depth], axis=1).max()) / slowest
    half = max(layer.p_speed for layer in layers) * end_time / 2 + 600
    return add_source(random, Problem(np.array([-half, -half, 0]), np.array([half, half, half + 600]), layers,
                                      np.array([0, 0, depth]), receivers, end_time, free_sides=["z min"]))


def half_space(random: Random) -> Trial:
    """With up to two layers."""
    tops = np.cumsum([0, *random.uniform(250, 700, random.integers(3))])
    speeds = 1200 * np.cumprod([1, *random.uniform(1.15, 1.5, len(tops) - 1)])
    layers = [solid(random, top, speed) for top, speed in zip(tops, speeds)]
    return plain(under_surface(random, layers, random.uniform(250, 1100), 0))


def water(random: Random) -> Trial:
    floor = random.uniform(300, 900)
    layers = [Layer(0, 1020, 1500, 0), solid(random, floor, random.uniform(1300, 2000))]
    return plain(under_surface(random, layers, floor + random.uniform(250, 600), floor + 1))


def plate(random: Random) -> Trial:
    """Its thickness is from a 50th to a quarter of the dominant S wave's length."""
    thickness = 2000 * np.exp(random.uniform(np.log(0.02), np.log(0.25)))
    layer = Layer(0, 2700, 2000 * random.uniform(1.6, 2.1), 2000)
    flexural = np.sqrt(2 * np.pi * thickness * 1000)
    receivers = directions(random, 3) * [1, 1, 0]
    receivers *= (random.uniform(0.5, 1.3, 3) * flexural / np.linalg.norm(receivers, axis=1))[:, None]
    half = 0.85 * 2000 * 2.9 + 600
    problem = Problem(np.array([-half, -half, 0]), np.array([half, half, thickness]), [layer],
                      np.array([0, 0, 0.9 * thickness]), receivers, 2.9, force=directions(random, 1)[0] + [0, 0, 1.5])
    return Trial(problem, problem.keys(), lambda: problem.layered(has_free_bottom=True))


def stratified(random: Random, speed: str, density: str, jumps: list[float]) -> Trial:
    """The two expressions of z are in a syntax that both tetwave and Python read."""
    upper = np.array([*random.uniform(1200, 2500, 2), 3000])
    points = random.uniform(0.05, 0.95, (5, 3)) * upper
    points[1:, 2] = (points[0, 2] + random.uniform(500, 2400, 4)) % 2900 + 50
    problem = Problem(np.zeros(3), upper, [Layer(0, 1, 1, 0)], points[0], points[1:], random.uniform(3.5, 5),
                      free_sides=["z min"])

    def profile(text: str) -> Callable[[Array], Array]:
        return lambda z: np.array(eval(text, {"z": z, "sin": np.sin, "abs": np.abs}) + 0 * z, float)

    return Trial(problem, problem.keys() | {"Material/P wave speed": speed, "Material/Density": density},
                 lambda: stratified_box(problem, profile(speed), profile(density), jumps))


def gradient(random: Random) -> Trial:
    slope, ripple, length = random.uniform(0.2, 0.9), random.uniform(0, 200), random.uniform(150, 500)
    return stratified(random, f"1500 + {slope:.3f} * z + {ripple:.0f} * sin(z / {length:.0f})",
                      f"1000 + {random.uniform(0, 0.5):.3f} * z", [])


def thin_beds(random: Random) -> Trial:
    """From one to a dozen, each from a 200th to a 20th of the dominant wavelength thick."""
    count = random.choice([1, 2, 4, 12])
    middles = np.round(np.linspace(300, 2700, count + 2)[1:-1] + random.uniform(-40, 40, count))
    halves = np.round(random.uniform(6, 50, count))
    inside = " + ".join(f"(abs(z - {middle:g}) < {half:g})" for middle, half in zip(middles, halves))
    return stratified(random, f"2400 + {random.choice([-1200, -600, 1500])} * (0 + {inside})",
                      f"2200 + {random.choice([-1000, 0, 600])} * (0 + {inside})",
                      [*(middles - halves), *(middles + halves)])


def several_sources(random: Random) -> Trial:
    """The first two nearly cancel."""
    first = open_space(random, random.random() < 0.4)
    first.wavelet = "ricker"
    if first.is_elastic:  # moments that cancel take minutes
        first.moment, first.force = None, directions(random, 1)[0]
    second = replace(first, source=first.source + random.uniform(60, 200) * directions(random, 1)[0])
    third = replace(first, source=first.source + 100 * directions(random, 1)[0], frequency=random.uniform(1.5, 2))
    first.receivers *= np.maximum(600 / np.linalg.norm(first.receivers, axis=1), 1)[:, None]
    amplitudes, keys = [1, -random.uniform(0.9, 1), random.uniform(0, 0.2)], first.keys()
    for number, other in ((2, second), (3, third)):
        keys |= {key.replace("Source/", f"Source {number}/"): value for key, value in other.keys().items()
                 if key.startswith("Source/")} | {f"Source {number}/Amplitude": amplitudes[number - 1]}
    third.interval = first.times[1]
    return Trial(first, keys, lambda: np.array(np.tensordot(amplitudes, [x.exact() for x in (first, second, third)], 1)))


def topography(random: Random) -> Trial:
    """A hill or a valley that is part of a sphere. No echo of another side comes back in time."""
    half, radius = 3000, random.uniform(5000, 9000) * random.choice([-1, 1])
    points = random.uniform([-900, -900, -900], [900, 900, -350], (5, 3))
    problem = Problem(np.array([-half, -half, -3600]), np.array([half, half, 0]), [Layer(0, 1000, 1500, 0)],
                      points[0] * [0.3, 0.3, 1], points[1:], 3.3, free_sides=["z max"])
    file, across = WORK / f"sphere-{radius:.3f}.txt", np.linspace(-half, half, 201)
    file.write_text("".join(f"{x} {y} {radius * (np.sqrt(1 - (x * x + y * y) / radius**2) - 1)}\n"
                            for x in across for y in across))
    return Trial(problem, problem.keys() | {"Mesh/Topography": file},
                 lambda: beside_sphere(problem, np.array([0, 0, -radius]), abs(radius)))


def anisotropy(random: Random) -> Trial:
    """An isotropic stiffness with a random one added."""
    problem = open_space(random, True)
    problem.moment, problem.force, problem.wavelet = None, directions(random, 1)[0], "ricker"
    layer = problem.layers[0]
    shear, extra = layer.density * layer.s_speed**2, random.normal(size=(6, 6))
    voigt = shear * (np.diag([2, 2, 2, 1, 1, 1]) + np.pad(np.full((3, 3), 0.6), (0, 3)) + extra @ extra.T / 25)
    reach = 2.1 * layer.s_speed * problem.end_time + np.linalg.norm(problem.receivers, axis=1).max()
    problem.lower, problem.upper = np.full(3, -reach / 2), np.full(3, reach / 2)
    keys = {key: value for key, value in problem.keys().items() if "wave speed" not in key}
    return Trial(problem, keys | {"Material/Model": "anisotropic", "Material/Stiffness": listed(voigt[np.triu_indices(6)])},
                 lambda: anisotropic_space(problem, voigt))


def attenuation(random: Random) -> Trial:
    problem = open_space(random, random.random() < 0.5)
    problem.wavelet, problem.layers[0].quality = "ricker", np.round(np.exp(random.uniform(np.log(8), np.log(80))))
    return plain(problem)


def in_layer(random: Random) -> Trial:
    """A perfectly matched layer lies close around the source and the receivers."""
    elastic = random.random() < 0.25
    problem = open_space(random, elastic)
    problem.wavelet, problem.other_sides = "ricker", "pml"
    problem.receivers *= [1, 0.3, 0.3] if elastic else [1, 0.5, 0.1]
    problem.receivers[:, 0] += 300 * np.sign(problem.receivers[:, 0])
    points = np.vstack([problem.receivers, problem.source])
    problem.lower, problem.upper = points.min(0) - random.uniform(150, 500, 3), points.max(0) + random.uniform(150, 500, 3)
    problem.free_sides = ["z min"] if not elastic and random.random() < 0.5 else []
    return plain(problem)


def on_gmsh_mesh(random: Random) -> Trial:
    """The mesh is given, and may be too coarse."""
    problem = box_of_fluid(random)
    problem.source, problem.receivers = (x * 2500 / problem.upper - 1250 for x in (problem.source, problem.receivers))
    problem.lower, problem.upper, problem.free_sides = np.full(3, -1250.0), np.full(3, 1250.0), []
    keys = {key: value for key, value in problem.keys().items() if key != "Mesh/Box"}
    return Trial(problem, keys | {"Mesh/File": cube(random.choice([300, 420]), 2500)}, problem.exact)


KINDS: dict[str, Callable[[Random], Trial]] = {
    "closed box": lambda random: plain(box_of_fluid(random)),
    "open fluid": lambda random: plain(open_space(random, False)),
    "open solid": lambda random: plain(open_space(random, True)),
    "half-space": half_space, "water": water, "plate": plate, "gradient": gradient, "thin beds": thin_beds,
    "several sources": several_sources, "topography": topography, "anisotropy": anisotropy,
    "attenuation": attenuation, "layer": in_layer, "Gmsh": on_gmsh_mesh,
}


def draw(seed: int) -> tuple[str, Trial, Array]:
    """Its kind, the trial, and its true traces, which are kept for later runs."""
    kind = list(KINDS)[seed % len(KINDS)]
    if kind in ("half-space", "water", "plate") and "TETWAVE_LAYERED" not in os.environ:
        kind = "open solid"
    WORK.mkdir(parents=True, exist_ok=True)
    trial = KINDS[kind](np.random.default_rng(seed))
    file = WORK / f"true-{kind}-{seed}.npy"
    if not file.exists():
        np.save(file, trial.true_traces())
    return kind, trial, np.load(file)
