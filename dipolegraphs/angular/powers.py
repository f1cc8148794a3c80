"""The power of each parton's Sudakov form factor, as a step function of the angle (section 7.1).

Momenta are rows (E, px, py, pz) in the frame of the shower. A row with negative energy is an
incoming parton written as outgoing, and points along its physical momentum.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dipolegraphs.colour import CF, ClosedFlow, Flow, parton_index
from dipolegraphs.colour.flows import as_flow
from dipolegraphs.errors import SettingsError
from dipolegraphs_jit.arrays import Floats


@dataclass(frozen=True, slots=True, repr=False)
class SudakovPower:
    """p(xi) for one parton, where xi = 1 - cos(angle between the parton and the soft gluon).

    `edges` are the xi of the colour partners, widest first. p is 0 beyond the first edge, and
    `values[i]` from `edges[i]` down to the next; the last value is 1. The parton emits with the
    density casimir * p * alpha_s/pi * d(omega)/omega * d(xi)/xi. One that does not shower has no
    edges and `casimir` 0.
    """

    edges: tuple[float, ...]
    values: tuple[float, ...]
    casimir: float

    def __call__(self, xi: ArrayLike) -> Floats:
        """The power at each xi."""
        wider = np.sum(np.asarray(xi, dtype=float)[..., None] < self.edges, axis=-1)
        power: Floats = np.take((0.0, *self.values), wider)
        return power

    def integral(self, xi: ArrayLike) -> Floats:
        """The integral of p d(xi)/xi from each xi up to 2."""
        xi = np.asarray(xi, dtype=float)[..., None]
        steps = np.diff((0.0, *self.values))
        integral: Floats = np.log(np.maximum(self.edges, xi) / xi) @ steps
        return integral

    def __repr__(self) -> str:
        if not self.edges:
            return "SudakovPower(does not shower)"
        steps = zip(self.values, self.edges, strict=True)
        listed = ", ".join(f"{value:.4g} below xi = {edge:.4g}" for value, edge in steps)
        return f"SudakovPower(casimir {self.casimir:.4g}: {listed})"


def summed_powers(momenta: ArrayLike, b: ArrayLike) -> tuple[SudakovPower, ...]:
    """p_SUM = sum_l b_kl Theta(xi_kl - xi) / C_k for each row k of `momenta`, eq. (7.16).

    The `momenta` and `b` of a `Split` fit as they are.
    """
    return _powers(_checked(momenta), np.array(b, dtype=float))


def leading_powers(
    momenta: ArrayLike, dipoles: Flow | str | Iterable[tuple[int, int]], *, colours: int = 3
) -> tuple[SudakovPower, ...]:
    """p_LC, the mean of Theta(xi_kl - xi) over the partners l of each row k, eq. (7.7).

    Quarks radiate with C_F, gluons with N. `dipoles` are pairs of rows of `momenta`, as in a
    `Subevent`. For a `Flow`, the rows are in the order of `parton_labels`.
    """
    rows = _checked(momenta)
    if isinstance(dipoles, Flow | str):
        flow = as_flow(dipoles)
        q = flow.quarks
        _check_rows(rows, 2 * q + len(flow.gluons))
        dipoles = [(parton_index(k, q), parton_index(l, q)) for k, l in flow.links]
    partners = np.zeros((len(rows), len(rows)))
    for k, l in dipoles:
        if not (0 <= k < len(rows) and 0 <= l < len(rows)):
            raise SettingsError(f"the dipole ({k}, {l}) does not join two of the {len(rows)} rows")
        partners[k, l] = partners[l, k] = partners[k, l] + 1
    is_gluon = partners.sum(axis=1, keepdims=True) == 2
    return _powers(rows, partners * np.where(is_gluon, colours / 2, float(CF(colours))))


def closed_flow_powers(
    momenta: ArrayLike, closed: ClosedFlow, *, colours: int = 3
) -> tuple[SudakovPower, ...]:
    """p = sum_l c_kl Theta(xi_kl - xi) / sum_l c_kl for the pattern sum c_kl [k,l], eq. (7.9).

    The rows are in the order of `parton_labels`. A gluon that showers has the casimir 2 C_F here,
    not the C_A of eq. (7.5). The closed flows in which it does not shower have negative total
    weight, and that brings the sum over closed flows to C_A and to p_SUM.
    """
    rows = _checked(momenta)
    q = closed.right.quarks
    _check_rows(rows, 2 * q + max((0, *closed.right.gluons, *closed.u1)))
    strengths = np.zeros((len(rows), len(rows)))
    for (k, l), sign in closed.pattern.items():
        strengths[parton_index(k, q), parton_index(l, q)] = (CF * sign)(colours)
    return _powers(rows, strengths + strengths.T)


def _checked(momenta: ArrayLike) -> Floats:
    rows = np.asarray(momenta, dtype=float)
    if rows.ndim != 2 or rows.shape[1] != 4 or not np.isfinite(rows).all():
        raise SettingsError("momenta must be finite, with one row (E, px, py, pz) a particle")
    return rows


def _check_rows(rows: Floats, partons: int) -> None:
    if len(rows) != partons:
        raise SettingsError(f"the flow has {partons} partons, but there are {len(rows)} momenta")


def _powers(momenta: Floats, strengths: Floats) -> tuple[SudakovPower, ...]:
    """Row k of `strengths` holds the share of parton k's Casimir that each partner takes."""
    if strengths.shape != (len(momenta),) * 2 or not np.isfinite(strengths).all():
        raise SettingsError(f"b must be a finite matrix for the {len(momenta)} rows of momenta")
    np.fill_diagonal(strengths, 0)
    lengths = np.linalg.norm(momenta[:, 1:], axis=1)
    if (lengths[strengths.any(axis=1)] == 0).any():
        raise SettingsError("a parton at rest has no direction to order angles around")
    signed = np.copysign(np.where(lengths > 0, lengths, 1), momenta[:, 0])
    directions = momenta[:, 1:] / signed[:, None]
    # Half the squared chord is 1 - cos, without its cancellation at small angles.
    xi = np.sum((directions[:, None] - directions) ** 2, axis=-1) / 2
    return tuple(_steps(*rows) for rows in zip(xi, strengths, strict=True))


def _steps(xi: Floats, strengths: Floats) -> SudakovPower:
    partners = strengths != 0
    if not partners.any():
        return SudakovPower((), (), 0.0)
    edges, step = np.unique(xi[partners], return_inverse=True)
    inside = np.cumsum(np.bincount(step, strengths[partners])[::-1])
    if inside[-1] <= 0:
        raise SettingsError("each row of b must sum to the parton's Casimir, which is positive")
    values = np.round(inside / inside[-1], 14) + 0.0  # whole powers come out whole, and 0 as +0
    return SudakovPower(tuple(edges[::-1].tolist()), tuple(values.tolist()), float(inside[-1]))
