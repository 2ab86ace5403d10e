"""Problems with a point source, as keys of `tetwave simulate`, and their exact traces.

Layered ones need a program for wavenumber integration, which is not part of tetwave:
TETWAVE_LAYERED names a Python file with response(layers, depth, receivers, wavelet, times, f_max,
moment, force, f_ref), for a source under the origin and z pointing down.
"""

import itertools
import math
import os
import runpy
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from program import WORK, Result

Array = NDArray[np.float64]
Spectra = NDArray[np.complex128]
SIDES = ["x min", "x max", "y min", "y max", "z min", "z max"]


def listed(numbers: Array) -> str:
    return ", ".join(f"{number:.10g}" for number in numbers)


@dataclass
class Layer:
    top: float
    density: float
    p_speed: float
    s_speed: float  # 0 for a fluid
    quality: float = 0  # of P and S waves; 0 for no loss

    def speed(self, phase_speed: float, s: Spectra, frequency: float) -> Spectra:
        """By the Laplace variable s, for a constant Q and that phase speed at this frequency."""
        power = math.atan(1 / self.quality) / math.pi if self.quality else 0
        return np.array(phase_speed * math.cos(math.pi * power / 2) * (s / (2 * math.pi * frequency)) ** power, complex)


@dataclass
class Problem:
    lower: Array
    upper: Array
    layers: list[Layer]
    source: Array
    receivers: Array
    end_time: float
    moment: Array | None = None
    force: Array | None = None
    wavelet: str = "ricker"
    frequency: float = 1
    # The exact traces have no echo from any other side, and elastic ones only from z min.
    free_sides: list[str] = field(default_factory=list)
    other_sides: str = "neumann"
    delay: float = 0  # of the wavelet's centre; 0 is 1.2 periods
    quantity: str = "field"
    interval: float = 0  # between samples; 0 is a 50th of the period

    @property
    def is_elastic(self) -> bool:
        return any(layer.s_speed > 0 for layer in self.layers)

    @property
    def centre(self) -> float:
        return self.delay or 1.2 / self.frequency

    @property
    def deviation(self) -> float:
        """Of the Gaussian that the wavelet is made from."""
        return 1 / (math.sqrt(2) * math.pi * self.frequency)

    @property
    def times(self) -> Array:
        interval = self.interval or 0.02 / self.frequency
        return np.arange(int(self.end_time / interval + 1e-6) + 1, dtype=np.float64) * interval

    def keys(self) -> Result:
        def by_layer(name: str) -> str:
            return ", ".join(f"{k + 1}: {getattr(layer, name)}" for k, layer in enumerate(self.layers))

        keys: Result = {
            "Mesh/Box": f"{listed(self.lower)}; {listed(self.upper)}",
            "Material/Density": by_layer("density"), "Material/P wave speed": by_layer("p_speed"),
            "Boundary/Default": self.other_sides, "Boundary/Free surface": ", ".join(self.free_sides),
            "Source/Position": listed(self.source), "Source/Wavelet": self.wavelet,
            "Source/Frequency": self.frequency, "Time/End time": self.end_time,
            "Receivers/Positions": "; ".join(listed(receiver) for receiver in self.receivers),
            "Receivers/Sampling interval": self.times[1],
        }
        if self.delay:
            keys |= {"Source/Delay": self.delay, "Receivers/Quantity": self.quantity}
        if len(self.layers) > 1:
            keys["Mesh/Interfaces"] = ", ".join(str(layer.top) for layer in self.layers[1:])
        if self.is_elastic:
            keys |= {"Material/Model": "elastic", "Material/S wave speed": by_layer("s_speed")}
        if any(layer.quality for layer in self.layers):
            keys |= {"Material/Qp": by_layer("quality"), "Material/Reference frequency": self.frequency}
            keys |= {"Material/Qs": by_layer("quality")} if self.is_elastic else {}
        if self.moment is not None:
            keys["Source/Type"] = "moment tensor"
            keys["Source/Moment tensor"] = listed(self.moment[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]])
        if self.force is not None:
            keys["Source/Direction"] = listed(self.force)
        return keys

    def history(self, times: Array) -> Array:
        s = np.pi * self.frequency * (times - self.centre)
        if self.wavelet == "smooth step":
            return np.array([math.erfc(-x) / 2 for x in s])
        return np.array(np.exp(-s * s) * (1 - 2 * s * s * (self.wavelet == "ricker")), float)

    def exact(self) -> Array:
        """By time, receiver and component."""
        if self.is_elastic and self.free_sides:
            return self.layered()
        response = self.stokes if self.is_elastic else self.images
        return self.synthesize(lambda s: np.stack([response(receiver, s) for receiver in self.receivers], 1))

    def synthesize(self, response: Callable[[Spectra], Spectra]) -> Array:
        """The traces, from their response by the Laplace variable s, receiver and component."""
        n = 3 * len(self.times)
        times = np.arange(n) * self.times[1]
        damping = 12 / times[-1]
        frequencies = np.fft.rfftfreq(n, self.times[1])
        frequencies = frequencies[frequencies < 5 * self.frequency]
        wavelet = np.fft.rfft(self.history(times) * np.exp(-damping * times))[: len(frequencies)]
        spectra = response(damping + 2j * np.pi * frequencies) * wavelet[:, None, None]
        traces = np.array(np.fft.irfft(spectra, n, axis=0) * np.exp(damping * times)[:, None, None], float)
        return traces[: len(self.times)]

    def images(self, receiver: Array, s: Spectra) -> Spectra:
        """The pressure in a box whose sides reflect or have a layer, by the Laplace variable s."""
        layer, sizes = self.layers[0], self.upper - self.lower
        reach = layer.p_speed * self.end_time
        speed = layer.speed(layer.p_speed, s, self.frequency)
        along = []
        for d in range(3):
            low, high = (-1 if side in self.free_sides else 1 for side in SIDES[2 * d : 2 * d + 2])
            if self.other_sides == "pml":
                low, high = min(low, 0), min(high, 0)
            count = int(reach / (2 * sizes[d])) + 1
            along.append([(place + 2 * k * sizes[d] - receiver[d], sign * (low * high) ** abs(k))
                          for k in range(-count, count + 1)
                          for place, sign in ((self.source[d], 1), (2 * self.lower[d] - self.source[d], low))])
        total = 0 * s
        for (x, a), (y, b), (z, c) in itertools.product(*along):
            if (r := math.hypot(x, y, z)) < reach:
                total += a * b * c * layer.density * np.exp(-s * r / speed) / (4 * np.pi * r)
        return total[:, None]

    def stokes(self, receiver: Array, s: Spectra) -> Spectra:
        """The displacement in an unbounded solid."""
        layer = self.layers[0]

        def of_force(offset: Array, force: Array) -> Spectra:
            r = float(np.linalg.norm(offset))
            radial = offset * (offset @ force) / r**2
            slow, fast = (r / layer.speed(speed, s, self.frequency) for speed in (layer.s_speed, layer.p_speed))
            near = (np.exp(-s * fast) * (1 + s * fast) - np.exp(-s * slow) * (1 + s * slow)) / s**2
            terms = (np.outer(near, 3 * radial - force) + np.outer(fast**2 * np.exp(-s * fast), radial)
                     + np.outer(slow**2 * np.exp(-s * slow), force - radial))
            return np.array(terms / (4 * np.pi * layer.density * r**3), complex)

        offset = receiver - self.source
        total = of_force(offset, np.zeros(3) if self.force is None else self.force)
        h = 1e-5 * float(np.linalg.norm(offset))
        for shift, force in zip(h * np.eye(3), np.zeros((0, 3)) if self.moment is None else self.moment):
            total += (of_force(offset - shift, force) - of_force(offset + shift, force)) / (2 * h)
        return total

    def layered(self, has_free_bottom: bool = False) -> Array:
        response = runpy.run_path(os.environ["TETWAVE_LAYERED"])["response"]
        layers = [(layer.top, layer.density, layer.p_speed, layer.s_speed or 1e-4 * layer.p_speed,
                   *([layer.quality] * 2 if layer.quality else [])) for layer in self.layers]
        if has_free_bottom:
            layers.append((self.upper[2], 1e-9 * layers[-1][1], *layers[-1][2:]))
        traces: Array = response(
            layers, self.source[2], self.receivers - [self.source[0], self.source[1], 0], self.history, self.times,
            4.5 * self.frequency, moment=np.zeros((3, 3)) if self.moment is None else self.moment,
            force=np.zeros(3) if self.force is None else self.force, f_ref=self.frequency)
        return traces


def misfits(traces: Array, exact: Array) -> Array:
    """By receiver."""
    values: Array = np.sqrt(((traces - exact) ** 2).sum((0, 2)) / (exact**2).sum((0, 2)))
    return values


def resampled(times: Array, values: Array, wanted: Array) -> Array:
    """By cubics through the nearest of equally spaced samples, which add no error of note. It is 0 before the first."""
    places = (wanted - times[0]) / ((times[-1] - times[0]) / (len(times) - 1))
    first = np.clip(places.astype(int) - 1, 0, len(values) - 4)
    result: Array = sum(values[first + i] * np.prod([(places - first - j) / (i - j) for j in range(4) if j != i], 0)
                        for i in range(4)) * (places >= 0)
    return result


def saved_traces(problem: Problem, folder: str = "run") -> Array:
    table = np.loadtxt(WORK / folder / "traces.csv", delimiter=",", skiprows=1)
    return table[:, 1:].reshape(len(table), len(problem.receivers), -1)
