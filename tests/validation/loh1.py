"""Compares a run of prm/loh1.prm with the semi-analytic response at receiver 10.

Usage: loh1.py OUTPUT_FOLDER RESPONSE_FILE

The response is tools/LOH.1_prose3 of SW4 (github.com/geodynamics/sw4): time, and the vertical,
radial and transverse impulse responses.
"""

import math
import re
import sys
from pathlib import Path


def source_value(parameters: str, key: str) -> float:
    match = re.search(rf"set {key} *= *(\S+)", parameters)
    if match is None:
        raise ValueError(f"the parameters have no {key}")
    return float(match.group(1))


def main(folder: Path, response_file: Path) -> int:
    parameters = (folder / "parameters-used.prm").read_text()
    sigma = 1 / (math.sqrt(2) * math.pi * source_value(parameters, "Frequency"))
    delay = source_value(parameters, "Delay")
    lines = response_file.read_text().splitlines()
    response = [[float(word) for word in line.split()] for line in lines if line.strip()]
    spacing = response[1][0] - response[0][0]

    differences = [0.0, 0.0, 0.0]
    norms = [0.0, 0.0, 0.0]
    for line in (folder / "traces.csv").read_text().splitlines()[1:]:
        time, north, east, down = (float(field) for field in line.split(","))
        computed = (down, 0.6 * north + 0.8 * east, 0.6 * east - 0.8 * north)
        near = [row for row in response if abs(time - delay - row[0]) < 8 * sigma]
        for k, scale in enumerate((-1e5, 1e5, 1e5)):
            exact = sum(row[k + 1] * math.exp(-(((time - delay - row[0]) / sigma) ** 2) / 2) for row in near)
            exact *= scale * spacing / (math.sqrt(2 * math.pi) * sigma)
            differences[k] += (computed[k] - exact) ** 2
            norms[k] += exact**2

    misfits = [math.sqrt(difference / norm) for difference, norm in zip(differences, norms)]
    for name, misfit in zip(("vertical", "radial", "transverse"), misfits):
        print(f"{name}: {100 * misfit:.2f}%")
    total = math.sqrt(sum(differences) / sum(norms))
    print(f"all: {100 * total:.2f}%")
    return 0 if total < 0.05 else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
