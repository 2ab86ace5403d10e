"""Exact traces that need more than a few lines: stratified fluids, spheres and anisotropic solids."""

from collections.abc import Callable

import numpy as np

from problems import Array, Problem, Spectra

Profile = Callable[[Array], Array]


def stratified_box(problem: Problem, speed: Profile, density: Profile, jumps: list[float]) -> Array:
    """The pressure in a rigid box whose top, z min, is free, and whose fluid varies along z alone.

    It is a sum over cosines in x and y. Each term is carried through thin slices along z.
    """
    sizes, depth = problem.upper - problem.lower, problem.source[2]
    even = np.linspace(problem.lower[2], problem.upper[2], 161)
    z = np.unique(np.concatenate([even, jumps, [depth], problem.receivers[:, 2]]))
    middles = (z[1:] + z[:-1]) / 2
    speeds, densities = speed(middles), density(middles)
    # Terms decay with the vertical distance from the source.
    reach = 2 * np.pi * 4.5 * problem.frequency / speeds.min() + 12 / np.abs(problem.receivers[:, 2] - depth).min()
    m, n = np.meshgrid(*(np.arange(int(reach * size / np.pi) + 1) for size in sizes[:2]))
    kx, ky = m.ravel() * np.pi / sizes[0], n.ravel() * np.pi / sizes[1]
    kept = np.hypot(kx, ky) <= reach
    kx, ky = kx[kept], ky[kept]

    def shapes(point: Array) -> Array:
        return np.array(np.cos(kx * (point[0] - problem.lower[0])) * np.cos(ky * (point[1] - problem.lower[1])), float)

    weights = shapes(problem.source) * np.where(kx > 0, 2, 1) * np.where(ky > 0, 2, 1) / (sizes[0] * sizes[1])

    def response(s: Spectra) -> Spectra:
        def sweep(slices: range, impedance: complex) -> tuple[Spectra, dict[float, Spectra]]:
            """Flux over pressure at the source, and the pressure at each depth over that at the source."""
            ratio = np.full((len(s), len(kx)), impedance)
            pressures: dict[float, Spectra] = {}
            for k in slices:
                start = z[k] if slices.step > 0 else z[k + 1]
                if start in problem.receivers[:, 2]:
                    pressures[start] = np.ones_like(ratio)
                decay = np.sqrt(kx**2 + ky**2 + (s[:, None] / speeds[k]) ** 2)
                own, fall = decay / densities[k], np.exp(-decay * (z[k + 1] - z[k]))
                growth = (1 + fall**2) + ratio / own * (1 - fall**2)
                ratio = (ratio * (1 + fall**2) + own * (1 - fall**2)) / growth
                pressures = {at: value * 2 * fall / growth for at, value in pressures.items()}
            return ratio, pressures

        at_source = int(np.searchsorted(z, depth))
        (above, upper), (below, lower) = sweep(range(at_source), 1e30 + 0j), sweep(range(len(z) - 2, at_source - 1, -1), 0j)
        columns = [((upper | lower)[receiver[2]] / (above + below)) @ (weights * shapes(receiver))
                   for receiver in problem.receivers]
        spectra: Spectra = np.stack(columns, 1)[:, :, None]
        return spectra

    return problem.synthesize(response)


def beside_sphere(problem: Problem, centre: Array, radius: float) -> Array:
    """The pressure inside or outside a sphere on which it is zero, as a series of Legendre's polynomials."""
    layer, n_terms = problem.layers[0], 400

    def logarithms(x: Spectra) -> tuple[Spectra, Spectra]:
        """Of the modified spherical Bessel functions i and k, by their order, from the ratios of neighbours."""
        growing, falling = np.zeros((n_terms + 200, len(x)), complex), np.zeros((n_terms, len(x)), complex)
        falling[0], falling[1] = np.exp(-x) / x, 1 + 1 / x
        for order in range(n_terms + 198, 0, -1):
            growing[order] = 1 / ((2 * order + 1) / x + growing[order + 1])
        for order in range(2, n_terms):
            falling[order] = (2 * order - 1) / x + 1 / falling[order - 1]
        growing[0] = np.sinh(x) / x
        return np.cumsum(np.log(growing[:n_terms]), 0), np.cumsum(np.log(falling), 0)

    def of_receiver(receiver: Array, s: Spectra) -> Spectra:
        decay, ways = s / layer.p_speed, [problem.source - centre, receiver - centre]
        lengths = [float(np.linalg.norm(way)) for way in ways]
        own = 0 if lengths[0] < radius else 1
        at_source, at_receiver, at_sphere = (logarithms(decay * length) for length in (*lengths, radius))
        terms = np.exp(at_source[own] + at_receiver[own] + at_sphere[1 - own] - at_sphere[own])
        cosine = ways[0] @ ways[1] / (lengths[0] * lengths[1])
        legendre = np.polynomial.legendre.legvander(cosine, n_terms - 1)[0]  # type: ignore[no-untyped-call]
        r = float(np.linalg.norm(receiver - problem.source))
        echo = decay * (((2 * np.arange(n_terms) + 1) * legendre) @ terms)
        return np.array(layer.density / (4 * np.pi) * (np.exp(-decay * r) / r - echo), complex)

    return problem.synthesize(lambda s: np.stack([of_receiver(x, s) for x in problem.receivers], 1)[:, :, None])


def anisotropic_space(problem: Problem, voigt: Array) -> Array:
    """The displacement by a force in any unbounded solid, as a sum of plane waves over all directions."""
    assert problem.force is not None
    density = problem.layers[0].density
    pair = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
    stiffness = voigt[pair[:, :, None, None], pair]
    nodes, node_weights = np.polynomial.legendre.leggauss(60)  # type: ignore[no-untyped-call]
    cosines, angles = np.append((nodes + 1) / 2, 0), np.arange(96) * np.pi / 48

    def of_receiver(offset: Array, s: Spectra) -> Spectra:
        r = float(np.linalg.norm(offset))
        along, first, second = np.linalg.svd(offset[None])[2]
        ring = np.outer(np.cos(angles), first) + np.outer(np.sin(angles), second)
        ways = cosines[:, None, None] * along + np.sqrt(1 - cosines**2)[:, None, None] * ring
        squares, vectors = np.linalg.eigh(np.einsum("aibj,tpi,tpj->tpab", stiffness, ways, ways) / density)
        pushes = vectors * (np.einsum("tpam,a->tpm", vectors, np.asarray(problem.force)) / squares)[:, :, None]
        slownesses = squares[:-1] ** -0.5
        waves = np.exp(-s[:, None, None, None] * r * cosines[:-1, None, None] * slownesses) * slownesses
        moving = np.einsum("ftpm,tpam,t->fa", waves, pushes[:-1], node_weights / 2, optimize=True)
        return np.array((pushes[-1].sum((0, 2)) / r - s[:, None] * moving) / (4 * np.pi * density * len(angles)), complex)

    return problem.synthesize(lambda s: np.stack([of_receiver(x - problem.source, s) for x in problem.receivers], 1))
