"""Draws the misfit against the time, from the lines of the benchmark `race`.

Usage: plot_race.py race.jsonl race.png
"""

import importlib
import json
import sys
from pathlib import Path

from program import Result

STYLES = {"tetwave": "o-C0", "tetwave, verified": "o--C9", "release 1.4": "v-C7", "SPECFEM3D": "s-C1", "SW4": "DC2"}


def draw(rows: list[Result], file: str) -> None:
    pyplot = importlib.import_module("matplotlib.pyplot")  # it has no type annotations
    problems = list(dict.fromkeys(row["problem"] for row in rows))
    figure, panels = pyplot.subplots(1, len(problems), figsize=(4 * len(problems), 3.6), sharey=True, squeeze=False,
                                     layout="constrained")
    for panel, problem in zip(panels[0], problems):
        for program, style in STYLES.items():
            if own := [row for row in rows if (row["problem"], row["program"]) == (problem, program)]:
                panel.loglog([row["seconds"] for row in own], [100 * row["misfit"] for row in own], style, label=program)
        panel.set(title=problem, xlabel="seconds on one core", xlim=(2, 1000))
        panel.xaxis.set_major_formatter("{x:g}")
        panel.yaxis.set_major_formatter("{x:g}%")
        panel.grid(which="both", alpha=0.25)
    panels[0][0].set_ylabel("misfit at the worst receiver")
    panels[0][0].legend(fontsize="small", loc="upper left")
    figure.savefig(file, dpi=90)


if __name__ == "__main__":
    draw([json.loads(line) for line in Path(sys.argv[1]).read_text().splitlines()], sys.argv[2])
