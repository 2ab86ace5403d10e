"""What a gradient costs, against forward runs of the same problem."""

import shutil
from collections.abc import Iterator

from program import WORK, Result, command_line, finish, read_result, simulate, start

COMMON: Result = {"Shots": "true", "Time/Order": 2, "Solver/Precision": "single", "Output/Frames": 0,
                  "Receivers/Sampling interval": 0.02, "Material/Density": 2, "Material/P wave speed": "2 + 0.1 * x"}
PLANE = COMMON | {"Dimension": 2, "Mesh/Box": "0, 0; 4, 2", "Mesh/Cell size": 0.045, "Time/End time": 3,
                  "Receivers/Line": "0.1, 1.9; 3.9, 1.9; 40", "Inversion/Grid spacing": 0.02}
SPACE = COMMON | {"Mesh/Box": "0, 0, 0; 2, 2, 2", "Mesh/Cell size": 0.13, "Time/End time": 4,
                  "Receivers/Line": "0.1, 1, 1.9; 1.9, 1, 1.9; 20", "Inversion/Grid spacing": 0.1}
ELASTIC: Result = {"Material/Model": "elastic", "Material/S wave speed": 1.1}
OPEN: Result = {"Boundary/Default": "pml", "Boundary/PML reflection": 0.01}
LOSSY: Result = {"Material/Qp": 60, "Material/Qs": 30}


def with_shots(keys: Result, n_shots: int) -> Result:
    rest = ", 1.5" if "Dimension" in keys else ", 0.9, 1.5"
    for k in range(1, n_shots + 1):
        keys = keys | {f"Source {k}/Position": f"{0.2 + 1.5 * k / n_shots}{rest}", f"Source {k}/Frequency": 1.5}
    return keys


def make_data(keys: Result, n_shots: int) -> float:
    """Returns the seconds of the set-up and of the steps of all shots."""
    shutil.rmtree(WORK / "run", ignore_errors=True)
    simulate(keys | {"Material/Density": 2.2})
    shots = [read_result(f"shot-{k + 1:04}/summary.json") for k in range(n_shots)]
    return float(shots[0]["seconds_setup"] + sum(shot["seconds_stepping"] for shot in shots))


def gradient(keys: Result, ranks: int = 1) -> Result:
    launcher = ["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
    finish(start(launcher + command_line("gradient", keys | {"Inversion/Data": WORK / "run"}, folder="gradient")))
    return read_result("gradient.json", "gradient")


def gradient_cost() -> Iterator[Result]:
    cases = {"2-D acoustic, layer": PLANE | OPEN, "2-D elastic, layer, Q": PLANE | ELASTIC | OPEN | LOSSY,
             "2-D elastic, absorbing, order 4": PLANE | ELASTIC | {"Boundary/Default": "absorbing", "Time/Order": 4},
             "3-D acoustic": SPACE, "3-D elastic, layer": SPACE | ELASTIC | OPEN | {"Mesh/Cell size": 0.2}}
    for name, plain in cases.items():
        keys = with_shots(plain, 4)
        forward = make_data(keys, 4)
        for memory, folder in ((0, ""), (0.1, ""), (0.02, WORK)):
            run = gradient(keys | {"Inversion/Memory": memory, "Inversion/Scratch folder": folder})
            yield {"case": name, "GB": memory, "on_disk": bool(folder), "forward_seconds": forward,
                   "forward_passes": run["forward_passes"], "forward_runs": run["seconds"] / forward}


def gradient_shots() -> Iterator[Result]:
    for n_shots in (4, 16):
        keys = with_shots(PLANE | OPEN | {"Inversion/Memory": 0.1}, n_shots)
        make_data(keys, n_shots)
        alone = gradient(keys)
        yield {"shots": n_shots, "peak_MB": alone["peak_memory_bytes"] / 1e6,
               "two_ranks_faster": alone["seconds"] / gradient(keys, 2)["seconds"]}
