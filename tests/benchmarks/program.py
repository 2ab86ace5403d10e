"""Gmsh meshes and runs of build/tetwave, for the benchmarks."""

import json
import os
import resource
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "build" / "benchmark-results"
PROGRAM = os.environ.get("TETWAVE_PROGRAM", str(ROOT / "build" / "tetwave"))
ROOT_ALLOWED = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
Result = dict[str, Any]


def core_seconds() -> float:
    """Of all the programs that have ended. Unlike the clock, it leaves out other work on the machine."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def start(command: list[str]) -> "subprocess.Popen[str]":
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, env=os.environ | ROOT_ALLOWED)


def finish(process: "subprocess.Popen[str]") -> str:
    out, error = process.communicate()
    if process.returncode != 0:
        raise RuntimeError(f"{process.args!r} failed: {error}")
    return out


def cube(size: float, side: float = 1) -> Path:
    """An unstructured mesh of a cube about the origin; it is kept for later runs."""
    file = WORK / f"cube-{side:g}-{size:.4g}.msh"
    if not file.exists():
        WORK.mkdir(parents=True, exist_ok=True)
        numbers = ["-setnumber", "size", f"{size:.4g}", "-setnumber", "side", str(side)]
        # The default algorithm is slow for millions of cells.
        algorithm = ["-algo", "hxt"] if side / size > 50 else []
        draft = file.with_name("draft.msh")
        script = str(ROOT / "prm" / "cube.geo")
        finish(start(["gmsh", "-3", script, "-bin", "-o", str(draft), *numbers, *algorithm]))
        draft.rename(file)
    return file


def command_line(command: str, keys: Result, threads: int = 1, folder: str = "run") -> list[str]:
    settings = [word for key, value in keys.items() for word in ("--set", f"{key}={value}")]
    (WORK / folder).mkdir(parents=True, exist_ok=True)
    empty = WORK / "empty.prm"
    empty.write_text("subsection Material\nend\n")
    options = ["--threads", str(threads), "--output", str(WORK / folder)]
    return [PROGRAM, command, str(empty), *options, *settings]


def read_result(name: str, folder: str = "run") -> Result:
    result: Result = json.loads((WORK / folder / name).read_text())
    return result


def simulate(keys: Result, threads: int = 1, ranks: int = 1) -> Result:
    launcher = ["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
    finish(start(launcher + command_line("simulate", keys, threads)))
    return read_result("summary.json")
