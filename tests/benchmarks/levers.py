"""What single precision, better cells and local steps each gain, and what attenuation and large surveys cost."""

import math
import time
from collections.abc import Iterator

from program import ROOT, WORK, Result, command_line, cube, finish, read_result, simulate, start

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


def lattice_steps() -> Iterator[Result]:
    """The stable step of acoustic ML3n32 on lattices, over that of the endless one with their least size and speed 1."""
    size = 0.1
    plain: Result = {"Mesh/Box": "0, 0, 0; 3, 2.6, 2", "Mesh/Cell size": size, "Time/Order": 2, "Time/End time": 0.02}
    finish(start(command_line("dispersion", {"Methods": "ML3n32", "Time/Order": 2, "Analysis/Constants": "false"})))
    wave = read_result("results.json")["runs"][0]["errors"][0]
    endless = size * wave["elements_per_wavelength"] / wave["N_dt"]
    cases: dict[str, Result] = {"a box": {}, "graded along z": {"Mesh/Cell size": f"{size} + 0.15 * z"}}
    for ratio in (1.3, 1.73, 2, 3):
        two = {"Mesh/Interfaces": 0.7, "Mesh/Cell size": f"1: {size}, 2: {ratio * size}"}
        cases[f"cells {ratio} times as large beyond an interface"] = two
        cases[f"cells and speed {ratio} times as large beyond an interface"] = two | {"Material/P wave speed": f"1: 1, 2: {ratio}"}
    for name, keys in cases.items():
        yield {"lattice": name, "share_of_step": round(simulate(plain | keys)["stable_dt"] / endless, 2)}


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


def surveys() -> Iterator[Result]:
    fault = WORK / "fault.srf"
    with fault.open("w") as file:
        file.write("1.0\nPOINTS 100000\n")
        for k in range(100_000):
            along, down = 20 * (k % 400), 20 * (k // 400)
            file.write(f"0 {(along + 1000) / 111320} {1 + down / 1000} 0 80 4e6 {math.hypot(along, down) / 2800} 0.02\n0 100 25 0 0 0 0\n{'200 ' * 25}\n")
    keys = {"Mesh/Box": "-5000, 0, -8000; 5000, 10000, 0", "Mesh/Cell size": 280, "Material/Model": "elastic", "Material/Density": 2700,
            "Material/P wave speed": 6000, "Material/S wave speed": 3400, "Time/End time": 5, "Time/Order": 2, "Solver/Precision": "single",
            "Coordinates/CRS": "+proj=eqc", "Receivers/Positions": "0, 0, 0", "Receivers/Sampling interval": 0.05,
            "Output/Trace formats": "hdf5", "Output/Frames": 0}
    point = {"Source/Position": "0, 5000, -3000"}
    cases: dict[str, Result] = {"plain": point, "pictures": point | {"Output/Frames": 40},
                                "receivers": point | {"Receivers/Grid": "-4900, 100, -10; 4900, 9900, -10; 400, 250, 1"},
                                "fault": {"Source/File": fault, "Source/Smoothing": 1}}
    for name, more in cases.items():
        begun = time.perf_counter()
        run = simulate(keys | more)
        yield {"case": name, "unknowns": run["unknowns"], "steps": run["steps"], "seconds": time.perf_counter() - begun,
               "seconds_stepping": run["seconds_stepping"], "peak_MB": run["peak_memory_bytes"] / 1e6}
