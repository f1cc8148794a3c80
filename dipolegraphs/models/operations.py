"""The bilinear operations out of which every vertex and propagator is made.

A vector is the matrix V^0 + V.sigma, stored by rows, so that a massless momentum is the product of
an undotted and a dotted Weyl spinor. With <ab> = a_0 b_1 - a_1 b_0, and [ab] alike for dotted
spinors, two such vectors have 2 p.q = <pq>[pq].
"""

SCALE = 0  # scalar s, anything x:  s x
DOT = 1  # vectors:  2 a.b
BRACKET = 2  # spinors of one kind:  <ab> or [ab]
OUTER = 3  # undotted a, dotted b:  the vector a b
SLASH_DOTTED = 4  # dotted s, vector l k:  l [ks]
SLASH_UNDOTTED = 5  # undotted s, vector l k:  k <ls>
CUBIC = 6  # vectors of momenta p, q:  2 ((a.b)(p - q) + (p + 2q).a b - (2p + q).b a)
WEDGE = 7  # vectors:  the tensor a^b
TENSOR_VECTOR = 8  # vector c, tensor a^b:  2 ((a.c) b - (b.c) a)
TENSOR_DOT = 9  # tensors a^b, c^d:  4 ((a.c)(b.d) - (a.d)(b.c))

# The sign under exchange of the operands, where they are of one kind.
SYMMETRY = {DOT: 1, TENSOR_DOT: 1, BRACKET: -1, CUBIC: -1, WEDGE: -1}

# Numbers of complex components.
SCALAR, SPINOR, VECTOR, TENSOR = 1, 2, 4, 6
RESULT_SIZE = {
    DOT: SCALAR,
    BRACKET: SCALAR,
    OUTER: VECTOR,
    SLASH_DOTTED: SPINOR,
    SLASH_UNDOTTED: SPINOR,
    CUBIC: VECTOR,
    WEDGE: TENSOR,
    TENSOR_VECTOR: VECTOR,
    TENSOR_DOT: SCALAR,
}

# Kinds of external wave function.
SCALAR_LEG, WEYL_LEG, DIRAC_LEG, MASSLESS_VECTOR_LEG, MASSIVE_VECTOR_LEG = range(5)

# Every workspace starts with a tensor of zeros, which also serves as a null momentum, and a one.
ZERO_SLOT, ONE_SLOT = 0, TENSOR
