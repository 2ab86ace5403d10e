"""What single precision, better cells and local steps each gain, and what attenuation costs."""

from collections.abc import Iterator

from program import ROOT, WORK, Result, cube, finish, simulate, start

POINTS = {"Source/Position": "0.1, 0.05, -0.2", "Source/Frequency": 2.5, "Receivers/Positions": "0.01, 0.02, 0.3"}


def memory() -> Iterator[Result]:
    idle = simulate({"Mesh/Subdivisions": 1})["peak_memory_bytes"]
    for model, size in (("elastic", 0.028), ("acoustic", 0.02)):
        for precision in ("single", "double"):
            run = simulate(POINTS | {
                "Material/Model": model, "Mesh/Cell size": size, "Boundary/Default": "absorbing", "Time/End time": 0.01,
                "Time/Order": "automatic", "Solver/Precision": precision})
            yield {"model": model, "precision": precision, "unknowns": run["unknowns"],
                   "bytes_per_unknown": run["peak_memory_bytes"] / run["unknowns"],
                   "bytes_per_unknown_without_libraries": (run["peak_memory_bytes"] - idle) / run["unknowns"]}


def improve() -> Iterator[Result]:
    for size in (0.1, 0.05, 0.025):
        keys = POINTS | {"Mesh/File": cube(size), "Time/End time": 0.05, "Time/Order": 4}
        plain, improved = simulate(keys), simulate(keys | {"Mesh/Improve": "true"})
        per_step = improved["seconds_stepping"] / improved["steps"]
        yield {"cells": plain["cells"], "gain_in_step": improved["stable_dt"] / plain["stable_dt"],
               "cost_in_steps": (improved["seconds_setup"] - plain["seconds_setup"]) / per_step}


def local_steps() -> Iterator[Result]:
    plate = WORK / "thin-plate.msh"
    finish(start(["gmsh", "-3", str(ROOT / "prm" / "thin-plate.geo"), "-setnumber", "size", "0.06", "-o", str(plate)]))
    for mesh, order, ranks in ((plate, 2, 1), (plate, 4, 1), (plate, 2, 2), (cube(0.06), 2, 1)):
        keys = POINTS | {"Mesh/File": mesh, "Time/Order": order}
        plain, local = (simulate(keys | {"Time/Local steps": flag}, ranks=ranks) for flag in ("false", "true"))
        plain_seconds, local_seconds = (run["seconds_setup"] + run["seconds_stepping"] for run in (plain, local))
        yield {"mesh": mesh.name, "order": order, "ranks": ranks, "cells": plain["cells"], "levels": local["local_step_levels"],
               "gain_in_step": local["dt"] / plain["dt"], "seconds": local_seconds, "speedup": plain_seconds / local_seconds}


def attenuation() -> Iterator[Result]:
    idle = simulate({"Mesh/Subdivisions": 1})["peak_memory_bytes"]
    for model, method, size in (("elastic", "ML3n32", 0.06), ("acoustic", "ML3n32", 0.04), ("elastic", "DG3a", 0.08)):
        keys = POINTS | {"Method": method, "Material/Model": model, "Mesh/Cell size": size, "Mesh/Interfaces": 0, "Time/End time": 0.2,
                         "Time/Order": 2, "Time/Quick limit": "true", "Solver/Precision": "single"}
        plain = simulate(keys)
        for qp, qs in (("20", "10"), ("1: 20, 2: 200", "1: 10, 2: 100")):
            lossy = simulate(keys | {"Material/Qp": qp, "Material/Qs": qs})
            yield {"model": model, "method": method, "Qp": qp, "time": lossy["seconds_stepping"] / plain["seconds_stepping"],
                   "memory": (lossy["peak_memory_bytes"] - idle) / (plain["peak_memory_bytes"] - idle)}
