"""Runs the benchmarks of docs/performance.md that are named on the command line, or all.

A method's name is one too. Each prints lines of JSON, and keeps them in build/benchmark-results/NAME.jsonl.
"""

import json
import math
import sys
from collections.abc import Callable, Iterator
from functools import partial

from accuracy import advice, ranking
from gradients import gradient_cost, gradient_shots
from levers import attenuation, improve, lattice_steps, local_steps, memory, surveys
from program import ROOT, WORK, Result, command_line, cube, finish, read_result, simulate, start
from race import full_size, layer_cost, race
from tolerance import tolerance, verify

# The two penalties share their kernels and their matrices' patterns, and so do ML3a and ML3b.
UNKNOWNS_PER_CELL = {
    "ML2n15": 4.33, "ML3n32": 12.5, "ML4n65": 32.7, "DG3a": 20, "ML2": 8.33, "ML3b": 24.5,
    "ML4n60": 29.7, "ML4n61": 30.7, "DG1b": 4, "DG2b": 10, "DG4b": 35, "ML1": 0.16,
}


def mesh_for(method: str, unknowns: float) -> str:
    """A cube with at least so many nodes. Sizes come from a ladder, so that methods share meshes."""
    cells = unknowns / UNKNOWNS_PER_CELL[method]
    size = ((4.5 if cells < 5e5 else 3.7) / cells) ** (1 / 3)  # large meshes come out coarser
    return str(cube(1.04 ** math.floor(math.log(size, 1.04))))


def measure(*arguments: str) -> Result:
    program = ROOT / "build" / "tests" / "benchmarks" / "benchmarks"
    result: Result = json.loads(finish(start([str(program), *arguments])))
    return result


def operators_of(methods: list[str]) -> Iterator[Result]:
    for method in methods:
        yield measure("operator", mesh_for(method, 1e6), method)
        yield measure("operator", mesh_for(method, 1e6 / 3), method, "--elastic")


def plugin() -> Iterator[Result]:
    yield measure("operator", mesh_for("ML3n32", 1e6), "ML3n32", "--public")
    yield measure("operator", mesh_for("ML3n32", 1e6 / 3), "ML3n32", "--public", "--elastic")


def stepper() -> Iterator[Result]:
    yield from measure("stepper")["rows"]


def precision() -> Iterator[Result]:
    for method in ("ML2n15", "ML3n32", "ML4n65", "DG3a"):
        yield measure("operator", mesh_for(method, 1e6), method, "--single")
        yield measure("operator", mesh_for(method, 1e6 / 3), method, "--single", "--elastic")


def analysis() -> Iterator[Result]:
    yield measure("analysis")


def timed_run(unknowns: float, n_steps: int) -> Result:
    keys = {"Mesh/File": mesh_for("ML3n32", unknowns), "Source/Position": "0, 0, 0"}
    return keys | {"Time/Step": 1e-5, "Time/End time": 1e-5 * n_steps}


def sizes() -> Iterator[Result]:
    idle = simulate({"Mesh/Subdivisions": 1})["peak_memory_bytes"]
    for unknowns in (1e6, 5e6, 1e7):
        run = simulate(timed_run(unknowns, max(30, int(1e8 / unknowns))))
        per_step = run["seconds_stepping"] / run["steps"]
        yield {
            "unknowns": run["unknowns"],
            "ns_per_unknown_and_step": 1e9 * per_step / run["unknowns"],
            "bytes_per_unknown": run["peak_memory_bytes"] / run["unknowns"],
            "bytes_per_unknown_without_libraries": (run["peak_memory_bytes"] - idle) / run["unknowns"],
            "setup_in_steps": run["seconds_setup"] / per_step,
            "checks_in_steps": run["seconds_checks"] / per_step,
        }


def cores() -> Iterator[Result]:
    keys = timed_run(2e6, 60)
    for _ in range(3):
        alone = simulate(keys)["seconds_stepping"]
        pair = [start(command_line("simulate", keys, folder=name)) for name in "ab"]
        for process in pair:
            finish(process)
        yield {
            "independent": sum(alone / read_result("summary.json", f)["seconds_stepping"] for f in "ab"),
            "threads": alone / simulate(keys, threads=2)["seconds_stepping"],
            "ranks": alone / simulate(keys, ranks=2)["seconds_stepping"],
        }


def ranks() -> Iterator[Result]:
    """One problem on more and more ranks, which may outnumber the cores."""
    grid = [-0.6 + 1.2 * k / 49 for k in range(50)]
    receivers = WORK / "receivers.txt"
    receivers.write_text("".join(f"{x} {y} {0.9 * x * y + 0.2}\n" for x in grid for y in grid))
    keys = {"Mesh/Cell size": 0.027, "Boundary/Default": "pml", "Boundary/PML reflection": 0.01,
            "Source/Position": "0, 0, 0", "Receivers/File": receivers, "Time/End time": 0.02,
            "Receivers/Sampling interval": 1e-4}
    for n in (2, 32):
        idle = simulate({"Mesh/Subdivisions": 4}, ranks=n)["peak_memory_bytes_by_rank"]
        for interval in (0, 1):
            (WORK / "run" / "checkpoint.bin").unlink(missing_ok=True)
            run = simulate(keys | {"Output/Checkpoint interval": interval}, ranks=n)
            own = [(peak - base) / 1e6 for peak, base in zip(run["peak_memory_bytes_by_rank"], idle)]
            yield {"ranks": n, "cells": run["cells"], "unknowns": run["unknowns"], "idle_MB": max(idle) / 1e6,
                   "MB_of_first": own[0], "most_MB_of_others": max(own[1:]), "seconds_setup": run["seconds_setup"],
                   "seconds_stepping": run["seconds_stepping"], "seconds_checkpoints": run["seconds_checkpoints"]}


BENCHMARKS: dict[str, Callable[[], Iterator[Result]]] = {
    "operators": lambda: operators_of(list(UNKNOWNS_PER_CELL)[:4]),
    "other-operators": lambda: operators_of(list(UNKNOWNS_PER_CELL)[4:]),
    "plugin": plugin,
    "stepper": stepper,
    "analysis": analysis,
    "sizes": sizes,
    "cores": cores,
    "ranks": ranks,
    "ranking": ranking,
    "advice": advice,
    "precision": precision,
    "memory": memory,
    "improve": improve,
    "lattice-steps": lattice_steps,
    "local-steps": local_steps,
    "attenuation": attenuation,
    "surveys": surveys,
    "tolerance": tolerance,
    "verify": verify,
    "race": race,
    "full-size": full_size,
    "layer-cost": layer_cost,
    "gradient-cost": gradient_cost,
    "gradient-shots": gradient_shots,
} | {method: partial(operators_of, [method]) for method in UNKNOWNS_PER_CELL}


def main(names: list[str]) -> int:
    if not set(names) <= set(BENCHMARKS):
        print("the benchmarks are", ", ".join(BENCHMARKS), file=sys.stderr)
        return 2
    WORK.mkdir(parents=True, exist_ok=True)
    for name in names or [name for name in BENCHMARKS if name not in UNKNOWNS_PER_CELL]:
        with (WORK / f"{name}.jsonl").open("w") as file:
            for result in BENCHMARKS[name]():
                for stream in (file, sys.stdout):
                    print(json.dumps(result), file=stream, flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
