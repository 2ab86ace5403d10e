"""Runs a Problem with SPECFEM3D Cartesian and its own mesher, on one core.

TETWAVE_SPECFEM names its folder, with bin/ and a DATA/Par_file to start from.
"""

import math
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from problems import Array, Problem, resampled
from program import WORK, Result, core_seconds

PML_FREQUENCY_SHARE = 0.3  # of the wavelet's frequency, to which its layer is tuned


def assignments(values: Result) -> str:
    def text(value: object) -> str:
        return f".{str(value).lower()}." if isinstance(value, bool) else str(value)

    return "".join(f"{key} = {text(value)}\n" for key, value in values.items())


@dataclass
class Settings:
    columns: tuple[int, int]  # along our x and y
    rows: list[int]  # by layer from the top
    step: float
    margin: float = 0  # by which the box is widened
    depth: float = 0  # 0 is that of the box
    pml_cells: int = 0


def write_mesh(problem: Problem, folder: Path, settings: Settings) -> None:
    """Its z points up from 0 at the top."""
    folder.mkdir(parents=True)
    layers, rows = problem.layers[::-1], settings.rows[::-1]
    lower, upper = problem.lower - settings.margin, problem.upper + settings.margin
    upper[2] = settings.depth or problem.upper[2]
    north, east = settings.columns
    pml = settings.pml_cells * np.array([upper[0] - lower[0], upper[1] - lower[1], upper[2] - layers[0].top]) / [north, east, rows[0]]
    text = assignments({
        "LATITUDE_MIN": lower[0], "LATITUDE_MAX": upper[0], "LONGITUDE_MIN": lower[1], "LONGITUDE_MAX": upper[1],
        "DEPTH_BLOCK_KM": upper[2] / 1000, "UTM_PROJECTION_ZONE": 11, "SUPPRESS_UTM_PROJECTION": True,
        "INTERFACES_FILE": "interfaces.dat", "CAVITY_FILE": "none", "NEX_XI": east, "NEX_ETA": north,
        "NPROC_XI": 1, "NPROC_ETA": 1, "USE_REGULAR_MESH": True, "NDOUBLINGS": 0,
        "NZ_DOUBLING_1": 0, "NZ_DOUBLING_2": 0, "CREATE_ABAQUS_FILES": False, "CREATE_DX_FILES": False,
        "CREATE_VTK_FILES": False, "SAVE_MESH_AS_CUBIT": False, "LOCAL_PATH": "./DATABASES_MPI",
        "THICKNESS_OF_X_PML": pml[1], "THICKNESS_OF_Y_PML": pml[0], "THICKNESS_OF_Z_PML": pml[2], "NMATERIALS": len(layers)})
    for k, layer in enumerate(layers):
        text += f"{k + 1} {layer.density} {layer.p_speed} {layer.s_speed} 9999. 9999. 0 2\n"
    text += assignments({"NREGIONS": len(layers)})
    interfaces = f"{len(layers)}\n"
    for k, layer in enumerate(layers):
        text += f"1 {east} 1 {north} {sum(rows[:k]) + 1} {sum(rows[:k + 1])} {k + 1}\n"
        interfaces += f".true. 2 2 {lower[1]} {lower[0]} {upper[1] - lower[1]} {upper[0] - lower[0]}\ntop{k}.dat\n"
        (folder / f"top{k}.dat").write_text(f"{-layer.top}\n" * 4)
    (folder / "Mesh_Par_file").write_text(text)
    (folder / "interfaces.dat").write_text(interfaces + "".join(f"{n}\n" for n in rows))


def write_points(problem: Problem, folder: Path) -> None:
    """Our x, y and z are north, east and down."""
    assert problem.moment is not None
    width = problem.frequency if problem.wavelet == "ricker" else 1.628 * math.sqrt(2) * problem.deviation
    m = 1e7 * problem.moment  # in dyne cm
    x, y, z = problem.source
    fields = {"event name": "race", "time shift": 0, "half duration": width, "latorUTM": x, "longorUTM": y,
              "depth": z / 1000, "Mrr": m[2, 2], "Mtt": m[0, 0], "Mpp": m[1, 1], "Mrt": m[0, 2], "Mrp": -m[1, 2], "Mtp": -m[0, 1]}
    (folder / "CMTSOLUTION").write_text(
        "PDE 2000 01 01 00 00 00.00 0 0 0 4 4 race\n" + "".join(f"{key}: {value}\n" for key, value in fields.items()))
    (folder / "STATIONS").write_text("".join(f"R{k} XX {x} {y} 0 {z}\n" for k, (x, y, z) in enumerate(problem.receivers)))


def run(problem: Problem, settings: Settings) -> tuple[float, Array]:
    """The seconds from its input files to its traces, and those at the problem's times."""
    home, folder = Path(os.environ["TETWAVE_SPECFEM"]), WORK / f"specfem-{os.getpid()}"
    shutil.rmtree(folder, ignore_errors=True)
    write_mesh(problem, folder / "DATA" / "meshfem3D_files", settings)
    step, is_velocity = settings.step, problem.quantity == "velocity"
    write_points(problem, folder / "DATA")
    for name in ("OUTPUT_FILES", "DATABASES_MPI"):
        (folder / name).mkdir()
    changes = {
        "NPROC": 1, "NSTEP": int(problem.end_time / step) + 2, "DT": step, "SUPPRESS_UTM_PROJECTION": True,
        "MODEL": "default", "ATTENUATION": False, "USE_FORCE_POINT_SOURCE": False,
        "STACEY_ABSORBING_CONDITIONS": problem.other_sides == "absorbing",
        "PML_CONDITIONS": settings.pml_cells > 0, "f0_FOR_PML": problem.frequency * PML_FREQUENCY_SHARE,
        "USE_RICKER_TIME_FUNCTION": problem.wavelet == "ricker", "SAVE_MESH_FILES": False, "PRINT_SOURCE_TIME_FUNCTION": False,
        "LOCAL_PATH": "./DATABASES_MPI", "NTSTEP_BETWEEN_OUTPUT_INFO": 100000, "SAVE_SEISMOGRAMS_DISPLACEMENT": not is_velocity,
        "SAVE_SEISMOGRAMS_VELOCITY": is_velocity, "SAVE_SEISMOGRAMS_ACCELERATION": False}
    text = (home / "DATA" / "Par_file").read_text()
    for key, value in changes.items():
        text = re.sub(rf"(?m)^{key} *=.*\n", assignments({key: value}), text)
    (folder / "DATA" / "Par_file").write_text(text)

    begun = core_seconds()
    for program in ("xmeshfem3D", "xgenerate_databases", "xspecfem3D"):
        subprocess.run([home / "bin" / program], cwd=folder, check=True, capture_output=True)
    seconds = core_seconds() - begun

    def trace(receiver: int, axis: str) -> Array:
        times, values = np.loadtxt(next(folder.glob(f"OUTPUT_FILES/XX.R{receiver}.?X{axis}.sem?"))).T
        return resampled(times, values, problem.times - problem.centre)  # its wavelet is centred at 0

    traces = np.array([[trace(k, "Y"), trace(k, "X"), -trace(k, "Z")] for k in range(len(problem.receivers))])
    shutil.rmtree(folder)
    return seconds, traces.transpose(2, 0, 1)
