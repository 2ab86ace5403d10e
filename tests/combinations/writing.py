"""Writes a drawn problem as a parameter file, in any units and turned any way."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from drawing import FREQUENCY, HEIGHT, SIDES, Array, Problem, Source, isotropic_stiffness, turn_stiffness

Keys = dict[str, object]
VOIGT = [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)]
TENSOR = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)]


@dataclass
class Frame:
    """The numbers that the problem's units of length, time and density become, and its turn."""
    length: float = 1
    time: float = 1
    density: float = 1
    rotation: Array = field(default_factory=lambda: np.eye(3))
    axes: tuple[int, ...] = (0, 1, 2)  # those of the problem that the file has

    @property
    def speed(self) -> float:
        return self.length / self.time

    @property
    def pressure(self) -> float:
        return self.density * self.speed**2

    def place(self, point: Array) -> str:
        return self.vector(self.length * point)

    def vector(self, components: Array) -> str:
        return listed((self.rotation @ components)[list(self.axes)])

    def pairs(self, indices: list[tuple[int, int]]) -> list[tuple[int, int]]:
        return [pair for pair in indices if set(pair) <= set(self.axes)]

    def name(self, side: str) -> str:
        return side.replace("z", "xyz"[len(self.axes) - 1])

    def first_coordinate(self) -> str:
        """The problem's own x, as an expression."""
        return "(" + " + ".join(f"({a / self.length:.17g}) * {name}" for a, name in zip(self.rotation[:, 0], "xyz") if a) + ")"


def listed(numbers: Iterable[float]) -> str:
    return ", ".join(f"{number:.17g}" for number in numbers)


def gmsh_text(problem: Problem, frame: Frame) -> str:
    """Two by two columns of bricks, whose inner surfaces bulge. Points count in half bricks."""
    counts = [max(1, round((high - low) / 0.45)) for low, high in zip(problem.levels, problem.levels[1:])]
    tags = [k + 1 for k, count in enumerate(counts) for _ in range(count)]
    heights = np.interp(np.arange(2 * len(tags) + 1), 2 * np.cumsum([0, *counts]), problem.levels)
    last = (4, 4, 2 * len(tags))
    numbers: dict[tuple[int, ...], int] = {}

    def element(kind: int, tag: int, corners: list[Array], edges: list[tuple[int, int]]) -> str:
        points = corners + [(corners[a] + corners[b]) / 2 for a, b in edges]
        nodes = [numbers.setdefault(tuple(map(int, point)), len(numbers) + 1) for point in points]
        return f"{kind} 2 {tag} {tag} " + " ".join(map(str, nodes))

    is_curved = problem.mesh == "curved"
    elements = []
    for brick, axes in itertools.product(np.ndindex(2, 2, len(tags)), itertools.permutations(range(3))):
        corners = [2 * (np.array(brick) + np.eye(3)[list(axes[:k])].sum(axis=0)) for k in range(4)]
        elements.append(element(11 if is_curved else 4, tags[brick[2]], corners,
                                [(0, 1), (1, 2), (2, 0), (3, 0), (3, 2), (3, 1)] * is_curved))
        for face, side in itertools.product(itertools.combinations(corners, 3), range(6)):
            if all(corner[side // 2] == side % 2 * last[side // 2] for corner in face):
                elements.append(element(2, side + 1, list(face), []))
    nodes = []
    for (i, j, k), number in numbers.items():
        share = heights[k] / HEIGHT
        top = problem.relief[i // 2:(i + 1) // 2 + 1, j // 2:(j + 1) // 2 + 1].mean()
        bulge = 0.04 * math.sin(math.pi * i / 4) * math.sin(math.pi * j / 4) * math.sin(math.pi * share)
        nodes.append(f"{number} " + frame.place(np.array([i / 4, j / 4, heights[k] + share * top + bulge])).replace(",", ""))
    sections = {"PhysicalNames": [f'2 {k + 1} "{side}"' for k, side in enumerate(SIDES)], "Nodes": nodes,
                "Elements": [f"{k + 1} {row}" for k, row in enumerate(elements)]}
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(
        "\n".join([f"${name}", str(len(rows)), *rows, f"$End{name}\n"]) for name, rows in sections.items())


def mesh_keys(problem: Problem, frame: Frame, folder: Path) -> Keys:
    if problem.mesh in ("file", "curved"):
        (folder / "mesh.msh").write_text(gmsh_text(problem, frame))
        return {"File": "mesh.msh", "Curved": problem.mesh == "curved"}
    keys: Keys = {"Box": frame.place(np.zeros(3)) + "; " + frame.place(np.array([1, 1, HEIGHT])),
                  "Interfaces": listed(frame.length * z for z in problem.levels[1:3]),
                  "Periodic": "y" if "periodic" in problem.options else False}
    if "pinch" in problem.options:  # the lower interface rises to meet the upper one
        rise = f"{problem.levels[1]} + 4 * max(0, {frame.first_coordinate()} - 0.35)"
        keys["Interfaces"] = f"{frame.length * problem.levels[2]}, {frame.length} * min({rise}, {problem.levels[2]})"
    if problem.relief.any():
        rows = [frame.place(np.array([i / 2, j / 2, HEIGHT + problem.relief[i, j]]))
                for i, j in np.ndindex(3, 3 if 1 in frame.axes else 1)]
        (folder / "top.csv").write_text("\n".join([", ".join("xyz"[:len(frame.axes)]), *rows]))
        keys["Topography"] = "top.csv"
    if problem.mesh == "lattice":
        return keys | {"Cell size": 0.31 * frame.length}
    return keys | {"Subdivisions": listed((2, 2, 8)[k] for k in frame.axes)}


def material_keys(problem: Problem, frame: Frame) -> Keys:
    def by_tag(values: Iterable[object]) -> str:
        return ", ".join(f"{k + 1}: {value}" for k, value in enumerate(values))

    layers = problem.layers
    slope = f" * (1 + {problem.gradient} * {frame.first_coordinate()})" if problem.gradient else ""
    keys: Keys = {"Model": problem.model, "Density": by_tag(f"{layer.density * frame.density}{slope}" for layer in layers)}
    if problem.model == "anisotropic":
        tensors = [isotropic_stiffness(layer) if layer.stiffness is None else turn_stiffness(layer.stiffness, frame.rotation)
                   for layer in layers]
        voigt = frame.pairs(VOIGT)
        keys["Stiffness"] = by_tag(listed(frame.pressure * tensor[a + b] for k, a in enumerate(voigt) for b in voigt[k:])
                                   for tensor in tensors)
    else:
        keys["P wave speed"] = by_tag(layer.p_speed * frame.speed for layer in layers)
    if "tilt" in problem.options:
        keys["Tilt"] = f"20 + 50 * {frame.first_coordinate()}"
    if problem.model == "elastic":
        keys["S wave speed"] = by_tag(layer.s_speed * frame.speed for layer in layers)
    if any(layer.q for layer in layers):
        keys |= {"Qp": by_tag(1.7 * layer.q for layer in layers), "Reference frequency": FREQUENCY / frame.time}
        if problem.model != "acoustic":
            keys["Qs"] = by_tag(layer.q for layer in layers)
    return keys


def source_keys(problem: Problem, source: Source, frame: Frame, folder: Path) -> Keys:
    keys: Keys = {"Frequency": FREQUENCY / frame.time}
    if "sampled" in problem.options:
        times = np.arange(0, 3.5, 0.05)
        squares = (np.pi * FREQUENCY * (times - 1.7))**2
        np.savetxt(folder / "wavelet.txt", np.c_[times * frame.time, (1 - 2 * squares) * np.exp(-squares)])
        keys = {"Wavelet": "sampled", "Wavelet file": "wavelet.txt"}
    if source.kind == "load":
        return keys | {"Surface": frame.name("z max"), "Profile": f"1 + {frame.first_coordinate()}", "Amplitude": frame.pressure}
    if source.kind == "array":
        across = ", 1" * (len(frame.axes) - 2)
        return keys | {"Surface": frame.name("z max"), "Position": frame.place(source.position), "Elements": "3" + across,
                       "Pitch": listed([0.27 * frame.length] * (len(frame.axes) - 1)), "Steering": 20, "Amplitude": frame.pressure}
    keys |= {"Type": source.kind, "Position": frame.place(source.position)}
    if source.kind == "plane wave":
        keys |= {"Direction": frame.vector(source.shape), "Polarization": "" if problem.model == "acoustic" else "P"}
        return keys | {"Amplitude": frame.pressure if problem.model == "acoustic" else frame.length}
    area = frame.length**(len(frame.axes) - 1)
    if source.kind == "pressure":  # the acceleration of a volume
        return keys | {"Amplitude": area * frame.speed / frame.time}
    if source.kind == "force":
        return keys | {"Direction": frame.vector(source.shape), "Amplitude": frame.pressure * area}
    moment = frame.rotation @ source.shape @ frame.rotation.T if source.shape[0, 1] else source.shape
    return keys | {"Moment tensor": listed(moment[index] for index in frame.pairs(TENSOR)),
                   "Amplitude": frame.pressure * area * frame.length}


def write_parameters(problem: Problem, frame: Frame, folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    options = problem.options
    if "plane" in options:
        frame = replace(frame, axes=(0, 2))
    boundary: Keys = {kind: ", ".join(frame.name(side) for side, own in problem.sides.items() if own == kind)
                      for kind in problem.sides.values()}
    receivers: Keys = {"Positions": "; ".join(map(frame.place, problem.receivers))}
    if "fibre" in options:
        corners = np.array([[0.2, 0.3, 0.9], [0.7, 0.4, 1.5], [0.6, 0.8, 2.1]])
        receivers = {"Fibre": "; ".join(map(frame.place, corners)), "Gauge length": 0.45 * frame.length}
    sections: dict[str, Keys] = {
        "Mesh": mesh_keys(problem, frame, folder),
        "Material": material_keys(problem, frame),
        "Boundary": boundary | ({"Sponge width": 0.8 * frame.length} if "Sponge" in boundary else {})
                    | ({"Wall impedance": 2.5 * frame.density * frame.speed} if "Impedance" in boundary else {})
                    | ({"PML reflection": 0.003} if "fitted layer" in options else {}),
        "Receivers": receivers | {"Quantity": ", ".join(problem.quantities), "Sampling interval": 0.0625 * frame.time},
        "Time": {"End time": problem.end_time * frame.time, "Step": problem.step * frame.time, "Order": problem.order,
                 "Local steps": "local steps" in options, "Correct traces": "corrected" in options},
        "Solver": {"Precision": "single" if "single" in options else "double", "Fit points": "fit" in options},
        "Output": {"Frames": 0}}
    for k, source in enumerate(problem.sources):
        sections[f"Source {k + 1}"] = source_keys(problem, source, frame, folder)
    lines = [f"set Dimension = {len(frame.axes)}", f"set Method = {problem.method}", f"set Shots = {'shots' in options}"]
    for name, keys in sections.items():
        lines += [f"subsection {name}", *(f"  set {key} = {value}" for key, value in keys.items()), "end"]
    file = folder / "in.prm"
    file.write_text("\n".join(lines) + "\n")
    return file
