"""Does Tolerance keep its word, and is the measured misfit the true one? On seeded random problems."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from problems import Array, misfits, saved_traces
from program import Result, command_line, finish, read_result, start
from random_problems import draw


def run_trial(seed: int, keys_for: Callable[[str, bool], Result]) -> Result:
    """`keys_for` gives further keys for a kind of problem, and whether it is elastic."""
    kind, trial, true_traces = draw(seed)
    keys, folder = keys_for(kind, trial.problem.is_elastic), f"trial-{seed}"
    finish(start(command_line("simulate", trial.keys | keys | {"Output/Frames": 0}, folder=folder)))
    run = read_result("summary.json", folder)
    true = misfits(saved_traces(trial.problem, folder), true_traces)
    measured = {int(entry["receiver"][1:]) - 1: entry["relative_l2"] for entry in run["measured_misfits"]}
    return {"seed": seed, "kind": kind, "keys": keys, "true": round(float(true.max()), 6),
            "measured": round(max(measured.values(), default=0), 6),
            "measured_over_true": [round(value / true[k], 2) for k, value in measured.items()],
            "method": run["method"], "runs": len(run["verification"]["runs"]),
            "seconds": round(run["seconds_stepping"], 1), "seconds_verifying": round(run["seconds_verifying"], 1),
            "warnings": [warning["kind"] for warning in run["warnings"]]}


def agreement(results: list[Result]) -> Result:
    def spread(ratios: Array) -> Result:
        return {"count": len(ratios), "within_0.7_to_3": int(((ratios >= 0.7) & (ratios <= 3)).sum()),
                "least_median_most": np.round(np.quantile(ratios, [0, 0.5, 1]), 2).tolist()}

    return {"each_receiver": spread(np.concatenate([result["measured_over_true"] for result in results])),
            "worst_receiver": spread(np.array([result["measured"] / result["true"] for result in results
                                               if result["measured"] > 0]))}


def run_all(trial: Callable[[int], Result], seeds: range, results: list[Result]) -> Iterator[Result]:
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for result in pool.map(trial, seeds):
            results.append(result)
            yield result


def with_tolerance(seed: int) -> Result:
    choice = np.random.default_rng([seed, 1]).integers(3)
    return run_trial(seed, lambda kind, elastic: {"Tolerance": [0.05, 0.03, 0.02][choice] if elastic
                                                  else [0.05, 0.02, 0.01][choice]})


def tolerance() -> Iterator[Result]:
    """The method of measuring was worked out on seeds below 1006."""
    results: list[Result] = []
    yield from run_all(with_tolerance, range(1006, 1118), results)
    shares = np.array([result["true"] / result["keys"]["Tolerance"] for result in results])
    warned = np.array(["tolerance-not-met" in result["warnings"] for result in results])
    yield {"problems": len(results), "warned": int(warned.sum()), "over_unwarned": int((shares[~warned] > 1).sum()),
           "true_over_tolerance": np.round(np.quantile(shares, [0, 0.5, 1]), 2).tolist()} | agreement(results)


def with_own_mesh(seed: int) -> Result:
    """A method and a mesh that a user might take, with the default steps."""
    random = np.random.default_rng([seed, 2])
    method, resolution = [("ML2n15", 3.6), ("ML3n32", 2.2), ("ML4n65", 1.5), ("DG3a", 2.0)][random.integers(4)]

    def keys_for(kind: str, elastic: bool) -> Result:
        keys: Result = {"Verify": "true", "Method": "ML3n32" if kind in ("water", "layer") else method, "Time/Order": 4}
        if kind == "Gmsh":
            return keys
        return keys | {"Mesh/Elements per wavelength": resolution * (2.5 if kind == "plate" else 1),
                       "Mesh/Refinement": 0.6 if elastic else 0.8, "Mesh/Focus": "true"}

    return run_trial(seed, keys_for)


def verify() -> Iterator[Result]:
    results: list[Result] = []
    yield from run_all(with_own_mesh, range(2000, 2028), results)
    yield agreement(results)
