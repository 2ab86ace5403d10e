"""Draws a tiny problem that combines features at random: a column of three layers."""

import random
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

SIDES = ["x min", "x max", "y min", "y max", "z min", "z max"]
HEIGHT = 3.6
FREQUENCY = 0.7
# The Ricker wavelet has died away by then.
QUIET = 3.6


@dataclass
class Layer:
    density: float
    p_speed: float
    s_speed: float  # 0 in water
    stiffness: Array | None = None  # with four indices
    q: float = 0


@dataclass
class Source:
    kind: str  # pressure, force, moment tensor, plane wave, or on the top a load or an array
    position: Array
    shape: Array


@dataclass
class Problem:
    method: str
    model: str
    mesh: str  # bricks, lattice, file or curved
    levels: list[float]
    layers: list[Layer]
    sides: dict[str, str]
    relief: Array  # of the top, on 3 by 3 points
    gradient: float
    sources: list[Source]
    receivers: list[Array]
    quantities: list[str]
    order: int
    options: set[str] = field(default_factory=set)
    end_time: float = 6
    step: float = 0

    @property
    def has_water(self) -> bool:
        return self.model != "acoustic" and self.layers[-1].s_speed == 0

    def features(self) -> set[str]:
        flags = {"water": self.has_water, "Q": any(layer.q for layer in self.layers),
                 "topography": bool(self.relief.any()), "gradient": self.gradient != 0}
        return ({self.method, self.model, self.mesh, f"order {self.order}", *self.options, *self.sides.values()}
                | {source.kind for source in self.sources} | {name for name, is_on in flags.items() if is_on})


def draw_rotation(chance: random.Random) -> Array:
    matrix: Array = np.linalg.qr(np.array([[chance.gauss(0, 1) for _ in range(3)] for _ in range(3)]))[0]
    return matrix * float(np.sign(np.linalg.det(matrix)))


def turn_stiffness(stiffness: Array, rotation: Array) -> Array:
    turned: Array = np.einsum("ai,bj,ck,dl,ijkl->abcd", rotation, rotation, rotation, rotation, stiffness)
    return turned


def isotropic_stiffness(layer: Layer) -> Array:
    unit, mu = np.eye(3), layer.density * layer.s_speed**2
    stiffness: Array = ((layer.density * layer.p_speed**2 - 2 * mu) * np.einsum("ij,kl->ijkl", unit, unit)
                        + mu * (np.einsum("ik,jl->ijkl", unit, unit) + np.einsum("il,jk->ijkl", unit, unit)))
    return stiffness


def draw_layer(chance: random.Random, model: str, has_loss: bool) -> Layer:
    s_speed = chance.uniform(0.85, 1.2)
    layer = Layer(chance.uniform(1.7, 2.6), s_speed * chance.uniform(1.6, 2.1), s_speed)
    if model == "anisotropic":  # with fibres along two directions
        layer.stiffness = isotropic_stiffness(layer)
        for way in draw_rotation(chance)[:2]:
            layer.stiffness += chance.uniform(0, 4) * np.einsum("i,j,k,l->ijkl", way, way, way, way)
    layer.q = chance.choice([0, 15, 40, 90]) if has_loss else 0
    return layer


def draw_point(chance: random.Random, levels: list[float], on_top: bool) -> Array:
    """In the top layer or below it, and now and then on an edge of the bricks."""
    low, high = (levels[2] + 0.2, HEIGHT - 0.2) if on_top else (0.9, levels[2] - 0.2)
    across = [0.5, 0.5] if chance.random() < 0.1 else [chance.uniform(0.1, 0.9) for _ in range(2)]
    return np.array([*across, chance.uniform(low, high)])


def draw_sides(chance: random.Random, is_flat: bool) -> dict[str, str]:
    sides = {side: chance.choice(["Neumann", "Free surface", "Absorbing", "Absorbing", "Dirichlet"]) for side in SIDES}
    if chance.random() < 0.2:
        sides = dict.fromkeys(SIDES, "Neumann")
    if chance.random() < 0.4:
        sides["z max"] = "Free surface"
    if chance.random() < 0.3:
        sides[chance.choice(SIDES if is_flat else ["z min"])] = "PML"
    elif chance.random() < 0.2:
        sides["z min"] = "Sponge"
    return sides


def draw_source(chance: random.Random, problem: Problem) -> Source:
    on_top = chance.random() < 0.5
    position = draw_point(chance, problem.levels, on_top)
    numbers = np.array([[chance.uniform(-1, 1) for _ in range(3)] for _ in range(3)])
    if problem.sides["z max"] == "Free surface" and chance.random() < 0.3:
        return Source("load", position, numbers[0])
    if problem.model == "acoustic" or (problem.has_water and on_top and chance.random() < 0.5):
        return Source("pressure", position, numbers[0])
    if problem.has_water and on_top:
        return Source("moment tensor", position, np.eye(3))
    if chance.random() < 0.5:
        return Source("force", position, numbers[0])
    return Source("moment tensor", position, numbers + numbers.T)


def flatten(problem: Problem) -> None:
    """Makes it a problem in the plane of x and z."""
    problem.options.add("plane")
    problem.options -= {"periodic", "fit"}
    problem.method = {"ML2n15": "ML2n7", "ML3n32": "ML3n12"}.get(problem.method, problem.method)
    problem.mesh = {"file": "lattice", "curved": "bricks"}.get(problem.mesh, problem.mesh)
    problem.sides = {side: kind for side, kind in problem.sides.items() if side[0] != "y"}


def add_site_features(chance: random.Random, problem: Problem) -> None:
    """Walls, turned grain, a layer that pinches out, further quantities, and a plane wave or an array."""
    options, sides = problem.options, problem.sides
    for side in SIDES[:5]:
        if side in sides and chance.random() < 0.25:
            sides[side] = {"Neumann": "Symmetry", "Absorbing": "Impedance"}.get(sides[side], sides[side])
    if problem.model == "anisotropic" and chance.random() < 0.4:
        options.add("tilt")
    if "strain" in problem.quantities and chance.random() < 0.6:
        problem.quantities[problem.quantities.index("strain")] = chance.choice(["stress", "strain rate"])
    if problem.mesh not in ("bricks", "lattice"):
        return
    if not {"periodic", "local steps"} & options and chance.random() < 0.3:
        options.add("pinch")
    if problem.relief.any():
        return
    if sides["z max"] == "Free surface" and not problem.has_water and not {"fibre", "shots"} & options and chance.random() < 0.5:
        problem.sources[0] = Source("array", np.array([0.5, 0.5, HEIGHT]), np.zeros(3))
    elif not {"pinch", "tilt", "corrected"} & options and problem.method != "DG2a" and problem.model != "anisotropic" and chance.random() < 0.6:
        problem.gradient = 0
        sides |= dict.fromkeys(sides, "Symmetry") | {"x min": "PML", "x max": "PML", "z min": "PML", "z max": "Free surface"}
        problem.sources[0] = Source("plane wave", np.array([0.5, 0.5, 2]), np.array([chance.uniform(0, 0.4), 0, 1]))


def draw_problem(seed: int) -> Problem:
    chance = random.Random(seed)
    shares = {"local steps": 0.25, "single": 0.25, "fit": 0.25, "shots": 0.35, "sampled": 0.2, "periodic": 0.2,
              "corrected": 0.25, "fibre": 0.2}
    options = {name for name, share in shares.items() if chance.random() < share}
    method = chance.choice(["ML1", "ML2n15", "ML2n15", "ML2n15", "ML3n32", "ML3n32", "DG2a"])
    is_lumped = method != "DG2a"
    model = chance.choice(["acoustic", "elastic", "elastic", "anisotropic", "anisotropic"])
    mesh = chance.choice(["bricks", "lattice", "file", "file", "curved"])
    levels = [0, 2.3 if "local steps" in options else chance.uniform(1.1, 1.7), 2.4, HEIGHT]
    has_loss = chance.random() < 0.45
    layers = [draw_layer(chance, model, has_loss) for _ in range(3)]
    if model != "acoustic" and is_lumped and chance.random() < 0.5:
        layers[-1] = Layer(1, 1.1, 0, q=layers[-1].q)
    is_flat = chance.random() < 0.6
    relief = np.array([[0 if is_flat else chance.uniform(-0.08, 0.08) for _ in range(3)] for _ in range(3)])
    if mesh not in ("bricks", "lattice") or not is_flat:
        options.discard("periodic")
    sides = draw_sides(chance, is_flat)
    if "periodic" in options:
        del sides["y min"], sides["y max"]
    problem = Problem(method, model, mesh, levels, layers, sides, relief, chance.choice([0, 0, 0.2]), [], [], [],
                      2 if "corrected" in options else chance.choice([2, 4, 4, 6]), options)
    problem.sources = [draw_source(chance, problem) for _ in range(2 if "shots" in options else chance.choice([1, 2]))]
    of_solids = [] if model == "acoustic" else ["strain", "rotation"]
    problem.quantities = chance.sample(["displacement", "velocity", "acceleration", "pressure", *of_solids], 2)
    if model == "acoustic":
        options.discard("fibre")
    if "fibre" in options:
        problem.quantities = ["fibre strain", "velocity"]
    stay_dry = problem.has_water and bool(set(of_solids) & set(problem.quantities))
    problem.receivers = [draw_point(chance, levels, k % 2 == 1 and not stay_dry) for k in range(4)]
    if "PML" in sides.values() and "shots" not in options and chance.random() < 0.5:
        options.add("fitted layer")
    add_site_features(random.Random(f"site {seed}"), problem)
    if chance.random() < 0.3:
        flatten(problem)
    return problem
