"""The joint likelihood of any pattern of scores, by eliminating the local blocks and inverting what remains.

D is the covariance of the effects' columns, and F = Z'R⁻¹Z. H = R + Z_l D Z_l' is block-diagonal, and
P = H⁻¹ - H⁻¹ Z_s Q Z_s' H⁻¹ is the usual projection matrix. No formula inverts D or takes its root, so all
hold for singular matrices, and for complex ones, which `information` uses.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from genova_py.gstudy.likelihood.joint.blocks import Stack
from genova_py.gstudy.likelihood.joint.layout import Split, arrange
from genova_py.gstudy.likelihood.joint.newton import Point
from genova_py.gstudy.likelihood.joint.parameters import Parameters
from genova_py.gstudy.likelihood.joint.terms import Term
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import JointScores


class _Eliminated(NamedTuple):
    stack: Stack
    d: Array  # (blocks, l, l) the covariance of the local columns
    e: Array  # (blocks, l, l) with H⁻¹ = R⁻¹ - R⁻¹ Z_l E Z_l' R⁻¹
    local: Array  # (blocks, l, l) Z_l' H⁻¹ Z_l
    mixed: Array  # (blocks, l, c) Z_l' H⁻¹ Z_s


class Unbalanced:
    """The likelihood of scores with any cells missing, for some variables or for all."""

    def __init__(
        self,
        scores: JointScores,
        effects: Sequence[Effect],
        scale: Array,
        parameters: Parameters,
        restricted: bool,
    ) -> None:
        """Each variable's scores are divided by its `scale`."""
        self.parameters, self.restricted = parameters, restricted
        self.variables = count = len(scores.each)
        variable = np.repeat(np.arange(count), [len(one.scores) for one in scores.each])
        order = np.argsort(_cells(scores, effects[-1]), kind="stable")  # the order of the residual's columns
        self.scores = (np.concatenate([one.centred for one in scores.each]) / scale[variable])[order]
        variable, cells = variable[order], [_cells(scores, effect)[order] for effect in effects]
        self.variable = variable
        self.terms = [
            Term.of(cell, variable, index) for cell, index in zip(cells, parameters.index, strict=True)
        ]
        self.residual = self.terms[-1]

        # Cells that hold the same variables have the same block of R.
        present = np.zeros((cells[-1].max() + 1, count), dtype=bool)
        present[cells[-1], variable] = True
        packed = np.packbits(present, axis=1)
        _, first, pattern, self.repeats = np.unique(
            packed.view(f"V{packed.shape[1]}").ravel(),
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        self.patterns = present[first, :, None] & present[first, None, :]
        left, right = self.residual.left, self.residual.right
        numbers = (np.cumsum(self.patterns) - 1).reshape(self.patterns.shape)
        self.entry = numbers[pattern[cells[-1][left]], variable[left], variable[right]]
        self.row_starts = np.searchsorted(left, np.arange(len(order) + 1))

        means = Term.of(variable, variable, np.full((count, count), parameters.count + 1))
        splits = []
        for f in scores.design.order:
            terms = dict(zip(effects[:-1], self.terms, strict=False))
            local = [terms.pop(effect) for effect in effects[:-1] if f in effect]
            splits.append(
                Split(_cells(scores, scores.design.main(f))[order], local, [*terms.values(), means])
            )
        self.blocks = arrange(splits, self.residual, self.entry, parameters.count)
        self.constant = (len(order) - restricted * count) * math.log(2 * math.pi)

    def at(self, values: Array) -> Point:
        factor = _Factor(self, values)
        scores = (
            self.scores - factor.shared_effects(self.scores[:, None])[-self.variables :, 0][self.variable]
        )
        projected = factor.project(scores[:, None])[:, 0]
        bounds = np.searchsorted(self.parameters.effect, np.arange(len(self.terms) + 1))
        parts = [term.spread(projected, range(*bounds[k : k + 2])) for k, term in enumerate(self.terms)]
        working = np.hstack(parts)
        curvature = np.hstack([working.T @ factor.project(part) for part in parts])
        squares = projected @ working
        # This is y'Py, written so that a rounding error in Py cancels to first order.
        criterion = factor.log_determinant + 2 * scores @ projected - squares @ values + self.constant
        return Point(values, float(criterion), factor.traces() - squares, (curvature + curvature.T) / 2)

    def information(self, values: Array) -> Array:
        """Return tr(P V_i P V_j) / 2, which is minus half the derivative of tr(P V_i) in parameter j.

        The derivative is the imaginary part that a tiny imaginary step leaves, over that step. Nothing is
        subtracted, so unlike a finite difference it is exact to rounding.
        """
        step = 1e-30
        rows = [_Factor(self, values + 1j * step * unit).traces().imag / step for unit in np.eye(len(values))]
        return np.asarray(-(np.array(rows) + np.array(rows).T) / 4)

    def means(self, values: Array) -> Array:
        return _Factor(self, values).shared_effects(self.scores[:, None])[-self.variables :, 0]


def _cells(scores: JointScores, effect: Effect) -> Array:
    """Return the cell of an effect that each score lies in, for one variable after another."""
    numbers = scores.cells(effect).numbers
    return np.concatenate([own[one.cells(effect).of] for own, one in zip(numbers, scores.each, strict=True)])


class _Factor:
    """The solved equations at one set of parameters.

    All dense work is numpy's. scipy has its own BLAS, and where calls alternate between the two, their
    threads compete for the cores and a small fit takes several times as long.
    """

    def __init__(self, model: Unbalanced, values: Array) -> None:
        self.model, blocks = model, model.blocks
        padded = np.append(values, [0.0, 1.0])  # the 1 stands for a mean, which has no variance to shrink it
        residual = np.where(model.patterns, padded[model.parameters.index[-1]], np.eye(model.variables))
        self.log_determinant = model.repeats @ np.linalg.slogdet(residual)[1]
        self.r_inverse = np.linalg.inv(residual) * model.patterns
        self.products = blocks.to_products @ self.r_inverse[model.patterns]

        size = blocks.shared.width
        self.shared = self.products[-(size**2) :].reshape(size, size)  # becomes Z_s' H⁻¹ Z_s
        self.parts = [self._eliminate(stack, padded[stack.parameter]) for stack in blocks.stacks]

        self.d = sparse.csr_array(
            (padded[blocks.shared.parameter], (blocks.shared.left, blocks.shared.right))
        )
        self.system = self.d @ self.shared
        random = size - model.variables
        self.system[range(random), range(random)] += 1
        # ML's determinant and traces take the means as known.
        self.counted = self.system if model.restricted else self.system[:random, :random]
        self.log_determinant += np.linalg.slogdet(self.counted)[1]

    def _eliminate(self, stack: Stack, d: Array) -> _Eliminated:
        products, height = stack.part(self.products), d.shape[1]
        system = products[..., :height] @ d + np.eye(height)
        self.log_determinant += np.linalg.slogdet(system)[1].sum()
        inverse = np.linalg.inv(system)
        reduced = inverse @ products
        local, mixed = reduced[..., :height], reduced[..., height:]
        stack.subtract_from(self.shared, products[..., height:], d @ mixed)
        return _Eliminated(stack, d, d @ inverse, local, mixed)

    @cached_property
    def _inverse(self) -> Array:
        return np.linalg.inv(self.system)

    @cached_property
    def _r_inverse_by_score(self) -> Any:
        model = self.model
        values = self.r_inverse[model.patterns][model.entry]
        return sparse.csr_array((values, model.residual.right, model.row_starts))

    def _solve_local(self, vectors: Array) -> Array:
        """Return H⁻¹ times (scores, k) vectors."""
        z, r_inverse = self.model.blocks.z_local, self._r_inverse_by_score
        totals = z.T @ (r_inverse @ vectors)
        for part in self.parts:
            own = totals[part.stack.columns]
            own[:] = (part.e @ own.reshape(*part.e.shape[:2], -1)).reshape(own.shape)
        return np.asarray(r_inverse @ (vectors - z @ totals))

    def shared_effects(self, vectors: Array) -> Array:
        """Return the predicted shared effects and the means, were each of (scores, k) vectors the scores."""
        totals = self.d @ (self.model.blocks.z_shared.T @ self._solve_local(vectors))
        rough = self._inverse @ totals
        # One step of refinement wins back the digits that a product with an inverse loses.
        return np.asarray(rough + self._inverse @ (totals - self.system @ rough))

    def project(self, vectors: Array) -> Array:
        """Return P times (scores, k) vectors."""
        return self._solve_local(vectors - self.model.blocks.z_shared @ self.shared_effects(vectors))

    def traces(self) -> Array:
        """Return tr(P V_i) for each parameter, V_i being the derivative of the scores' covariance V.

        For ML, V⁻¹ takes the place of P.
        """
        model, blocks = self.model, self.model.blocks
        inverse, size = np.zeros_like(self.shared), len(self.counted)
        # It is transposed, so that its columns can be read as rows.
        inverse[:size, :size] = (self._inverse if model.restricted else np.linalg.inv(self.counted)).T
        q = self.d @ inverse
        traces = np.zeros(model.parameters.count + 2, dtype=q.dtype)
        shared = blocks.shared
        for start in range(0, len(shared.left), 256):
            some = slice(start, start + 256)
            products = np.einsum("ij,ij->i", self.shared[shared.left[some]], inverse[shared.right[some]])
            np.add.at(traces, shared.parameter[some], products)

        # The residual's traces need the effects' errors of prediction, laid out as the cross-products are.
        errors = np.empty_like(self.products)
        errors[-q.size :] = q.ravel()
        for stack, d, e, local, mixed in self.parts:
            carried = stack.times_shared(mixed, q)
            taken = carried @ mixed.swapaxes(1, 2)
            np.add.at(traces, stack.parameter.ravel(), (local - taken).ravel())
            stack.part(errors)[:] = np.concatenate([e + d @ taken @ d, -2 * d @ carried], axis=2)
        summed = np.zeros_like(self.r_inverse)
        summed[model.patterns] = blocks.to_products.T @ errors
        residual = model.repeats[:, None, None] * self.r_inverse - self.r_inverse @ summed @ self.r_inverse
        np.add.at(traces, model.parameters.index[-1], residual.sum(axis=0))
        return traces[:-2]
