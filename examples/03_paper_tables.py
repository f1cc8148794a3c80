"""Print the tables and worked examples of Frixione and Webber, JHEP 11 (2021) 045.

Usage: python 03_paper_tables.py [Q N]

With Q and N, it goes past the paper: the closed flows of Q quark pairs and N gluons.
"""

import sys
from itertools import combinations_with_replacement

from dipolegraphs.colour import (
    DualAmplitude,
    N,
    closed_flows,
    colour_flows,
    interference,
    mixed_orders,
)
from dipolegraphs.graphs import count_graphs, flow_tables, pattern_identities

processes = [tuple(map(int, sys.argv[1:3]))] if sys.argv[1:] else [(1, 2), (2, 1)]

for self_connected in (False, True):
    print(f"\n=== Dipole graphs {'with' if self_connected else 'without'} self-connected gluons\n")
    for q in range(5):
        print(f"q = {q}:", *(f"{count_graphs(q, n, self_connected):9}" for n in range(7)))

for q, n in processes:
    print(f"\n=== q = {q}, n = {n}\n")
    print(flow_tables(closed_flows(q, n)))
    print("\nIdentities among the graphs' patterns\n")
    for identity in pattern_identities(q, n, self_connected=True):
        print(identity, "= 0")

print("\n=== q qbar g g: the factors of conj(A(left)) A(right) in the Born and the linked Borns")
for left, right in combinations_with_replacement(colour_flows(1, 2), 2):
    print(f"\nleft {left}, right {right}\n{interference(left, right)}")

print("\n=== u ubar u ubar: the factors of Re(conj(A_a) A_b) for gluon and photon exchange\n")
crossed, straight = "(-1;-4)(-2;-3)", "(-1;-3)(-2;-4)"
amplitude = [
    DualAmplitude(crossed, "s", qcd=2),
    DualAmplitude(straight, "s", -1 / N, qcd=2),
    DualAmplitude(straight, "t", -1, qcd=2),
    DualAmplitude(crossed, "t", 1 / N, qcd=2),
    DualAmplitude(straight, "s", qed=2),
    DualAmplitude(crossed, "t", -1, qed=2),
]
for (strong, electric), terms in mixed_orders(amplitude).items():
    for (a, b), element in terms.items():
        print(f"alpha_s^{strong} alpha^{electric}, {a}{b}: Born {element.born}")
        print(f"    soft gluon {element.soft}")
