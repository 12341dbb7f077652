"""The likelihood of unbalanced data, by eliminating the local blocks and factoring what remains.

With γ the ratios of components to the residual's, H = I + Z_l γ Z_l' is block-diagonal, and
P = H⁻¹ - H⁻¹ Z_s Q Z_s' H⁻¹ is the usual projection matrix times the residual variance.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from genova_py.gstudy.likelihood.blocks import Blocks, Stack, arrange
from genova_py.gstudy.likelihood.newton import Point
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations

_FLOOR = 1e-11  # stands for a ratio of zero, so that a trace can be divided by it


class _Eliminated(NamedTuple):
    stack: Stack
    half: Array  # (patterns, l, l) with H⁻¹ = I - Z_l half' half Z_l'
    local: Array  # (patterns, l, l) Z_l' H⁻¹ Z_l
    mixed: Array  # (patterns, l, c) Z_l' H⁻¹ Z_s


class _Factor:
    """The factorisation at one set of ratios."""

    def __init__(self, model: Unbalanced, ratios: Array) -> None:
        self.model, self.blocks = model, model.blocks
        self.ratios = np.maximum(ratios, _FLOOR)
        self.log_determinant = 0.0
        self.parts: list[_Eliminated] = []
        shared = model.shared.copy()
        for stack in self.blocks.stacks:
            root = np.sqrt(self.ratios[stack.effects])
            lower = np.linalg.cholesky(
                stack.local * root[:, :, None] * root[:, None, :] + np.eye(root.shape[1])
            )
            self.log_determinant += 2 * stack.repeats @ np.log(np.einsum("kii->ki", lower)).sum(axis=1)
            # Applying the two halves in turn keeps digits that their product loses when the ratios are large.
            half = np.linalg.inv(lower) * root[:, None, :]
            reduced = half @ stack.mixed
            taken = (reduced * stack.repeats[:, None, None]).swapaxes(1, 2) @ reduced
            np.subtract.at(shared.ravel(), stack.entries.ravel(), taken.ravel())
            back = half.swapaxes(1, 2) / self.ratios[stack.effects][:, :, None]
            self.parts.append(_Eliminated(stack, half, back @ (half @ stack.local), back @ reduced))
        self.shared = shared  # Z_s' H⁻¹ Z_s
        self.root = np.sqrt(self.ratios[self.blocks.shared_effects])
        schur = shared * self.root
        schur *= self.root[:, None]
        random = np.arange(len(schur) - 1)
        schur[random, random] += 1
        self.cholesky, failed = lapack.dpotrf(schur.T, lower=True, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError
        diagonal = np.diag(self.cholesky)
        self.log_determinant += 2 * np.log(diagonal if model.restricted else diagonal[:-1]).sum()

    def _solve_local(self, vectors: Array) -> Array:
        totals = self.blocks.z_local.T @ vectors
        for part in self.parts:
            cells, half = part.stack.cells, part.half[part.stack.pattern]
            totals[cells] = half.swapaxes(1, 2) @ (half @ totals[cells])
        return np.asarray(vectors - self.blocks.z_local @ totals)

    def project(self, vectors: Array) -> Array:
        """P times (scores, k) vectors."""
        z, root = self.blocks.z_shared, self.root[:, None]
        solved = lapack.dpotrs(self.cholesky, root * (z.T @ self._solve_local(vectors)), lower=True)[0]
        return self._solve_local(vectors - z @ (root * solved))

    @cached_property
    def inverse(self) -> Array:
        """The inverse of the shared system; for ML, of its part without the mean."""
        lower = lapack.dpotri(self.cholesky, lower=True)[0]
        inverse = lower + lower.T
        np.fill_diagonal(inverse, np.diag(lower))
        if not self.model.restricted:
            inverse -= np.outer(inverse[-1], inverse[-1] / inverse[-1, -1])
        return np.asarray(inverse.T if inverse.flags.f_contiguous else inverse)

    @cached_property
    def q(self) -> Array:
        """Q of the module's docstring."""
        return np.asarray(self.inverse * self.root * self.root[:, None])

    def traces(self) -> Array:
        """tr(Z' P Z) for each effect; for ML, with V⁻¹ in place of P."""
        count = len(self.ratios)
        # Not (1 - the inverse's diagonal) / ratio, which is all rounding error for a ratio near zero.
        diagonal = np.einsum("jk,jk,k->j", self.inverse, self.shared, self.root) / self.root
        traces = np.bincount(self.blocks.shared_effects, diagonal, count)
        for stack, _, local, mixed in self.parts:
            own = np.einsum("kii->ki", local) - np.einsum(
                "kic,kic->ki", mixed @ self.q.take(stack.entries), mixed
            )
            traces += np.bincount(stack.effects.ravel(), (own * stack.repeats[:, None]).ravel(), count)
        traces[-1] = self.model.df - traces[:-1] @ self.ratios[:-1]  # tr(P V) is the rank of P
        return np.asarray(traces)

    def squared_norms(self) -> Array:
        """‖Z_a' P Z_b‖² for each pair of effects."""
        count, q, shared = len(self.ratios), self.q, self.shared
        indicator = np.eye(count)[self.blocks.shared_effects]
        remainder = np.eye(len(q)) - q @ shared
        norms = indicator.T @ (shared @ remainder) ** 2 @ indicator
        grams = {k: np.zeros_like(q) for k in np.unique(self.blocks.local_effects).tolist()}
        for stack, _, local, mixed in self.parts:
            which = np.eye(count)[stack.effects]
            weighted = which * stack.repeats[:, None, None]
            coupled = mixed @ q.take(stack.entries) @ mixed.swapaxes(1, 2)
            norms += (weighted.swapaxes(1, 2) @ (local * (local - 2 * coupled)) @ which).sum(axis=0)
            for k, gram in grams.items():
                own = (mixed * weighted[:, :, k, None]).swapaxes(1, 2) @ mixed
                np.add.at(gram.ravel(), stack.entries.ravel(), own.ravel())
        for k, gram in grams.items():
            crossed = np.einsum("ij,ij->j", gram @ remainder, remainder) @ indicator
            norms[k] += crossed
            norms[:, k] += crossed
            spread = q @ gram @ q
            for j, other in grams.items():
                norms[k, j] += np.vdot(spread, other)
        traces = self.traces()  # the residual's row follows from P V P = P
        norms[-1, :-1] = norms[:-1, -1] = traces[:-1] - norms[:-1, :-1] @ self.ratios[:-1]
        norms[-1, -1] = traces[-1] - norms[-1, :-1] @ self.ratios[:-1]
        return np.asarray(norms)


class Unbalanced:
    """The likelihood of unbalanced data, with the residual variance profiled out."""

    least_residual = 1e-11

    def __init__(self, data: Observations, effects: Sequence[Effect], restricted: bool) -> None:
        self.blocks: Blocks = arrange(data, effects)
        self.shared = np.ascontiguousarray((self.blocks.z_shared.T @ self.blocks.z_shared).toarray())
        self.scores = data.centred
        self.cells = [data.cells(effect).of for effect in effects]
        self.restricted = restricted
        self.df = len(self.scores) - restricted

    def at(self, components: Array) -> Point:
        factor = _Factor(self, components / components[-1])
        projected = factor.project(self.scores[:, None])[:, 0]
        variance = self.scores @ projected / self.df
        if not variance > 0:
            raise np.linalg.LinAlgError
        criterion = factor.log_determinant + self.df * (1 + math.log(2 * math.pi * variance))
        working = np.stack([np.bincount(cell, projected)[cell] for cell in self.cells], axis=1)
        gradient = (factor.traces() - projected @ working / variance) / variance
        average_information = working.T @ factor.project(working) / variance**3
        return Point(
            components * (variance / components[-1]), float(criterion), gradient, average_information
        )

    def information(self, components: Array) -> Array:
        return np.asarray(
            _Factor(self, components / components[-1]).squared_norms() / (2 * components[-1] ** 2)
        )
