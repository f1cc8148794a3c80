"""Follow one event of u u~ > d d~ g through the paper's formulae, from momenta to subevents.

The equations are those of Frixione and Webber, JHEP 11 (2021) 045, whose section 6.5.2 has this
process.
"""

from dipolegraphs import split_momenta
from dipolegraphs.colour import closed_flow_weights, matrix_element
from dipolegraphs.graphs import GraphTable

momenta = [  # E, px, py, pz in GeV
    [60, 0, 0, 60],
    [60, 0, 0, -60],
    [30, 18, 0, 24],
    [40, -32, 0, 24],
    [50, 14, 0, -48],
]
born = split_momenta([2, -2, 1, -1, 21], momenta, scheme="flows")

print("=== Dual amplitudes, eq. (2.16)\n")
amplitudes = born.dual_amplitudes()
print(amplitudes)

print("\n=== Each closed flow's share of the Born, eq. (5.46)\n")
weights = closed_flow_weights(amplitudes)
total = sum(weights.values())
for closed, weight in weights.items():
    print(f"{weight / total:+.6f}  {closed}")
print(f"\nTheir sum is {total:.6e}, and |M|^2 is {born.me2:.6e}")

print("\n=== A colour correlation, from the soft limit of eq. (6.11)\n")
quark, antiquark = amplitudes.lines[-1], amplitudes.lines[-3]
linked = matrix_element(amplitudes).linked_born(-1, -3)(3)
print(f"M[-1,-3] / 2M is {linked / (2 * total):+.6f}, and b is {born.b[quark, antiquark]:+.6f}")

print("\n=== The table from closed flows to graphs, section 7.3.2\n")
table = GraphTable(weights)
print(table)

print("\n=== Each graph's share, eq. (7.91), with its dipoles between lines of the event\n")
for graph, weight in table.graph_weights(weights).items():
    pairs = sorted(sorted(amplitudes.lines[label] for label in pair) for pair in graph.dipoles)
    print(f"{weight / total:+.6f}  {graph!s:22}", *(f"{k}-{l}" for k, l in pairs))

print("\n=== These are the subevents of the scheme 'flows'\n")
print(born)
