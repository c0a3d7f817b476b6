"""The ratio trace(exp(-A)) / trace(exp(A)) from known eigenvalues and from random probes.

For any orthonormal Q and P = I - QQ', a trace is that of Q' f(A) Q plus the mean of z' P f(A) P z
over random signs z. So the estimate has no bias however roughly Q holds the extreme eigenvectors,
and the better it holds them, the less the probes vary.
"""

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from specbip._core.csr import Csr, Floats
from specbip._core.products import Operator
from specbip._runtime.control import Control
from specbip._runtime.threads import parallel_map
from specbip.spectral.quadrature import ROUNDING, Lanczos, Rule, Run

# The standard error that is aimed at, as a share of the ratio.
_GOAL = 0.002
# Fewer probes would not tell their own spread. Past the work, about 5 s, the error is what it is.
_MIN_PROBES, _BATCH, _MAX_PROBES, _MAX_WORK = 24, 4, 300, 7e9
# Quadrature tolerances: for probes, whose spread is far larger, and for the vectors of Q.
_COARSE, _FINE = 1e-4, 1e-9
_NEGLIGIBLE = 1e-8  # as a share of the traces
# Q grows while single probes vary by more than this share, up to this many vectors and entries.
_CALM, _MAX_VECTORS, _MAX_ENTRIES = 0.05, 32, 1e8
# A vector with less than this share outside Q has nothing to add.
_DEPENDENT = 1e-6


@dataclass(eq=False)
class Traces:
    scale: float  # the true weights are this many times those of the graphs given
    known: list[Rule] = field(default_factory=list)  # they add up
    probes: list[Rule] = field(default_factory=list)  # their mean is added

    def log_ratio(self) -> tuple[float, float]:
        """The logarithm of the ratio, and its standard error."""
        top, totals, shares = self._shares(self.probes)
        if not self.probes:
            return float(totals[1] - totals[0]), 0.0
        sampling = np.std(shares[:, 1] - shares[:, 0], ddof=1) / math.sqrt(len(self.probes))
        error = math.hypot(sampling, _FINE, ROUNDING * top * self.scale)
        return float(totals[1] - totals[0]), error

    def estimate(self, graph: Csr, rng: np.random.Generator, control: Control) -> None:
        """Add the spectrum of a large graph."""
        basis: list[Floats] = []
        lanczos = self._deflate(Lanczos(Operator(graph), self.scale), basis, rng, control)
        done = 0.0
        while len(self.probes) < _MIN_PROBES or done < 1:
            control.report("probing", min(done, len(self.probes) / _MIN_PROBES))
            seeds = rng.integers(2**63, size=_BATCH * (1 + len(self.probes) // 32)).tolist()
            self.probes += parallel_map(lambda seed: _probe(lanczos, basis, seed).rule, seeds)
            work = sum(len(rule.points) for rule in self.probes) * (graph.nnz + 4 * graph.n + 1e5)
            precision = (_GOAL / self.log_ratio()[1]) ** 2
            done = max(precision, work / _MAX_WORK, len(self.probes) / _MAX_PROBES)

    def _deflate(
        self, lanczos: Lanczos, basis: list[Floats], rng: np.random.Generator, control: Control
    ) -> Lanczos:
        """Fill the basis Q and add its traces. Return the quadrature that suits the rest."""
        while len(basis) < min(_MAX_VECTORS, _MAX_ENTRIES / lanczos.product.n):
            control.report("deflating", len(basis) / _MAX_VECTORS)
            # These probes only judge Q and feed it. Counting them would bias the estimate.
            seeds = rng.integers(2**63, size=_BATCH).tolist()
            pilots = parallel_map(partial(_probe, lanczos, basis), seeds)
            rules = [pilot.rule for pilot in pilots]
            if self._shares(rules)[2].std(axis=0, ddof=1).max() <= _CALM:
                break
            if not basis:
                # A probe may look negligible until Lanczos reaches the ends of the spectrum, so
                # none stops sooner than these did.
                points, weights = Rule.joined(rules)
                floor = (Rule(points, weights * _NEGLIGIBLE),)
                lanczos = replace(lanczos, floor=floor, first_check=len(points) // _BATCH)
            added = _extend(basis, np.vstack(parallel_map(lanczos.exponentials, pilots)))
            if not added:
                break
            runs = parallel_map(partial(lanczos.run, tolerance=_FINE), added)
            self.known += [run.rule for run in runs]
        return lanczos

    def _shares(self, probes: list[Rule]) -> tuple[float, Floats, Floats]:
        """The largest point, both log traces relative to it, and each probe's share of them."""
        top = max(float(np.abs(rule.points).max()) for rule in self.known + probes)
        known, sampled = (
            np.reshape([rule.log_sums(self.scale, top) for rule in rules], (-1, 2))
            for rules in (self.known, probes)
        )
        totals = np.logaddexp.reduce(np.vstack([known, sampled - math.log(len(probes) or 1)]))
        return top, totals, np.exp(sampled - np.maximum(totals, np.finfo(float).min))


def _probe(lanczos: Lanczos, basis: list[Floats], seed: int) -> Run:
    bits = np.random.default_rng(seed).integers(2, size=lanczos.product.n, dtype=np.int8)
    return lanczos.run(_deflated(2.0 * bits - 1, basis), _COARSE)


def _deflated(vector: Floats, basis: list[Floats]) -> Floats:
    """In place, and without BLAS, whose threads would fight with the probes'."""
    for direction in basis:
        vector -= np.einsum("i,i", direction, vector) * direction
    return vector


def _extend(basis: list[Floats], vectors: Floats) -> list[Floats]:
    """Add what is new in some vectors to an orthonormal basis, and return what was added."""
    size = len(basis)
    for vector in vectors:
        before = np.einsum("i,i", vector, vector)
        rest = _deflated(_deflated(vector, basis), basis)
        if (squares := np.einsum("i,i", rest, rest)) > _DEPENDENT**2 * before:
            basis.append(rest / math.sqrt(squares))
    return basis[size:]
