"""Colour algebra by brute force, with explicit SU(N) matrices. Shares no code with the product.

A flow is given by its lines of labels. A colour tensor has one axis a parton, in the order
quarks (-1, -2, ...), antiquarks, gluons (1, 2, ...).
"""

from functools import cache
from itertools import combinations

import numpy as np


@cache
def generators(colours):
    """The generalised Gell-Mann matrices over 2, so that Tr(T^a T^b) = delta^ab / 2."""
    found = []
    for i, j in combinations(range(colours), 2):
        for entry in (0.5, -0.5j):
            matrix = np.zeros((colours, colours), complex)
            matrix[i, j], matrix[j, i] = entry, np.conj(entry)
            found.append(matrix)
    for size in range(1, colours):
        diagonal = [1] * size + [-size] + [0] * (colours - size - 1)
        found.append(np.diag(diagonal) / np.sqrt(2 * size * (size + 1)))
    return np.array(found)


def colour_tensor(lines, colours=3):
    """The product of the strings (T^a T^b ...)_{quark, antiquark}, or the trace of one."""
    tensor, axes = np.ones(()), []
    for line in lines:
        gluons = [label for label in line if label > 0]
        string = np.eye(colours)
        for _ in gluons:
            string = np.einsum("...ij,ajk->...aik", string, generators(colours))
        if len(gluons) == len(line):
            string, ends = np.einsum("...ii", string), []
        else:
            ends = [line[0], line[-1]]
        tensor, axes = np.multiply.outer(tensor, string), axes + gluons + ends
    return tensor.transpose(sorted(range(len(axes)), key=lambda i: (axes[i] > 0, abs(axes[i]))))


def charges(q, n, colours=3):
    """Each outgoing parton's colour-charge matrices, indexed (a, new colour, old colour)."""
    t = generators(colours)
    triple = np.einsum("aij,bjk,cki->abc", t, t, t)
    adjoint = -2 * (triple - triple.transpose(1, 0, 2))  # -i f^abc
    return [t] * q + [-t.transpose(0, 2, 1)] * q + [adjoint] * n


def colour_matrices(flows, q, n, colours=3):
    """<i|j>, then -<i|T_k.T_l|j> for each pair of partons k < l. `flows` lists each one's lines."""
    tensors = np.array([colour_tensor(lines, colours) for lines in flows])
    bras = tensors.reshape(len(flows), -1).conj()
    matrices = [bras @ bras.conj().T]
    for (k, t_k), (l, t_l) in combinations(enumerate(charges(q, n, colours), start=1), 2):
        product = np.einsum("aij,akl->ikjl", t_k, t_l)
        kets = np.moveaxis(np.tensordot(tensors, product, ((k, l), (2, 3))), (-2, -1), (k, l))
        matrices.append(-bras @ kets.reshape(len(flows), -1).T)
    assert np.abs(np.imag(matrices)).max() < 1e-9
    return np.real(matrices)


def correlations(flows, amplitudes, q, n, colours=3):
    """The Born and the symmetric matrix b, from amplitudes of shape (helicities, flows)."""
    sums = np.einsum(
        "hi,pij,hj->p", np.conj(amplitudes), colour_matrices(flows, q, n, colours), amplitudes
    ).real
    b = np.zeros((2 * q + n, 2 * q + n))
    b[np.triu_indices(len(b), 1)] = sums[1:] / sums[0]
    return sums[0], b + b.T
