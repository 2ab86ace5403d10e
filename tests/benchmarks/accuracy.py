"""The benchmarks that measure a phase error: of standing waves in a free cube that Gmsh meshes."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass

from program import WORK, Result, command_line, cube, finish, read_result, simulate, start

N_PERIODS = 16


@dataclass
class StandingWaves:
    """A sum of modes of one frequency. Each has a receiver at which the others vanish."""

    keys: Result
    frequency: float
    n_components: int

    def errors(self) -> list[float]:
        """Of the last run's frequencies, from the drift of each phase between the run's halves."""
        lines = (WORK / "run" / "traces.csv").read_text().splitlines()[1:]
        rows = [[float(field) for field in line.split(",")] for line in lines]
        n = len(rows) // 2
        omega = 2 * math.pi * self.frequency
        errors = []
        for column in range(1, len(rows[0]), self.n_components):
            first, second = (
                sum(
                    math.sin(math.pi * (k + 0.5) / n) ** 8 * row[column] * cmath.exp(1j * omega * row[0])
                    for k, row in enumerate(half)
                )
                for half in (rows[:n], rows[n : 2 * n])
            )
            errors.append(abs(cmath.phase(second / first)) / (omega * rows[n][0]))
        return errors


def standing_waves(side: float, speed: float, shear: bool) -> StandingWaves:
    """Pressure waves along (7, 1, 0), (5, 5, 0) and (5, 4, 3), or else Lame's shear mode."""
    x, y, z = (f"pi*({axis}/{side}+0.5)" for axis in "xyz")
    if shear:
        value = f"cos(4*{x})*sin(4*{y}); -sin(4*{x})*cos(4*{y}); 0"
        receivers = [(0.0, 0.125, 0.0)]
    else:
        value = f"cos(7*{x})*cos({y}) + cos(5*{x})*(cos(5*{y}) + cos(4*{y})*cos(3*{z}))"
        receivers = [(0.3, 0, 0), (3 / 14, 0, 1 / 6), (3 / 14, 0.3, 0)]
    frequency = speed * math.sqrt(32 if shear else 50) / (2 * side)
    keys = {
        "Initial conditions/Value": value,
        "Receivers/Positions": "; ".join(", ".join(str(side * (c - 0.5)) for c in r) for r in receivers),
        "Time/End time": N_PERIODS / frequency,
    }
    return StandingWaves(keys, frequency, 3 if shear else 1)


def run_on_cube(method: str, edge_cells: int) -> Result:
    waves = standing_waves(1, 1, False)
    mesh = cube(1.001 / edge_cells)
    run = simulate(waves.keys | {"Method": method, "Mesh/File": mesh})
    return {"edge_cells": edge_cells, "error": max(waves.errors()), "seconds": run["seconds_stepping"]}


def coarsest_run(method: str, degree: int, guess: int, target: float) -> Result:
    """A run that meets the target, where one with a cell fewer along each edge does not."""
    first = run_on_cube(method, guess)
    n = round(guess * (first["error"] / target) ** (0.5 / degree))
    runs = {guess: first}

    def meets(edge_cells: int) -> bool:
        if edge_cells not in runs:
            runs[edge_cells] = run_on_cube(method, edge_cells)
        return bool(runs[edge_cells]["error"] <= target)

    while not meets(n):
        n += 1
    while meets(n - 1):
        n -= 1
    return runs[n]


def ranking() -> Iterator[Result]:
    """The time in which each method runs the pressure waves with a phase error of 0.1%."""
    target = 0.001
    finish(start(command_line("dispersion", {"Methods": "all", "Analysis/Target errors": target}, 0)))
    for plan in read_result("results.json")["runs"]:
        predicted = plan["targets"][0]["asymptotic"]
        if plan["degree"] == 1:  # too slow: a coarser run is scaled by the orders of error and work
            run = run_on_cube(plan["method"], 24)
            run["scaled_seconds"] = run["seconds"] * (run["error"] / target) ** 2
        else:
            run = coarsest_run(plan["method"], plan["degree"], round(2.2 * predicted["N_E"]), target)
        yield {"method": plan["method"], "n_comp": predicted["n_comp"]} | run


def advice() -> Iterator[Result]:
    """Follows the advice for unlike cases, and measures what comes of it."""
    for method, p_speed, speed, side, tolerance in (
        ("ML3n32", None, 1500, 3000, 2e-4),
        ("ML2n15", 3600, 2000, 1000, 2e-3),
        ("DG2a", None, 340, 2, 1e-3),
        ("ML1", None, 1, 1, 1e-2),
        ("ML4n65", 3, 1, 1, 2e-5),
        ("DG3a", 2, 1, 1, 3e-4),
    ):
        waves = standing_waves(side, speed, p_speed is not None)
        material: Result = {"Material/P wave speed": p_speed or speed}
        if p_speed:
            material |= {"Material/Model": "elastic", "Material/S wave speed": speed}
        question = {
            "Methods": method, "Problem/Highest frequency": waves.frequency,
            "Problem/Domain size": side, "Problem/Duration": waves.keys["Time/End time"],
            "Tolerance/Dispersion": tolerance,
        }
        finish(start(command_line("advise", material | question)))
        plan = read_result("advice.json")["methods"][0]
        mesh = cube(plan["element_size"], side)
        run = simulate(waves.keys | material | {"Method": method, "Mesh/File": mesh})
        yield {
            "method": method,
            "model": run["model"],
            "errors_over_tolerance": [error / tolerance for error in waves.errors()],
            "time_over_prediction": (run["seconds_setup"] + run["seconds_stepping"]) / plan["seconds"],
            "step_over_prediction": run["dt"] / plan["dt"],
            "unknowns_over_prediction": run["unknowns"] / plan["unknowns"],
        }
