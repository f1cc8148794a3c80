"""The colour tensors of the UFO format, expanded in lines of colour flow."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache
from itertools import combinations, count, product

from dipolegraphs.amplitudes.general.colour import OPEN, Link, Structure, Terms, contract, slot_ends
from dipolegraphs.amplitudes.general.formulae import Formula, Tensor, Unsupported, read_formula
from dipolegraphs.colour.correlations import COLOURS

# The representation of each index, where 0 leaves it to the particle.
_TENSORS = {
    **{"T": (8, 3, -3), "T6": (8, 6, -6), "f": (8, 8, 8), "d": (8, 8, 8), "Identity": (0, 0)},
    **{"K6": (6, -3, -3), "K6Bar": (-6, 3, 3), "Epsilon": (3, 3, 3), "EpsilonBar": (-3, -3, -3)},
}
_READERS = {
    name: lambda *indices, name=name: Formula.of(Tensor(name, spinors=indices)) for name in _TENSORS
}


@cache
def vertex_flows(text: str, colours: tuple[int, ...], out: int, u1_slots: tuple[int, ...]) -> Terms:
    """A vertex's colour tensor, as the traceless current that leaves by the slot `out`.

    An octet current is J + j 1, where J has its open ends on different lines. The currents in
    `u1_slots` enter by their part j, and the others by J. Since tr J = -N j, a term that traces J
    is counted with j. So what cancels between colour orderings never appears.
    """
    sums: dict[Structure, complex] = defaultdict(complex)
    traces = {slot_ends(slot): slot for slot, colour in enumerate(colours) if colour == 8}
    for size in range(len(u1_slots) + 1):
        for units in combinations(u1_slots, size):
            unit = Structure(tuple(slot_ends(slot)[::-1] for slot in units))
            for flow, weight in _leaving(text, colours, out):
                for structure, c in contract(flow, unit):
                    traced = [traces[link] for link in structure.links if link in traces]
                    if {*units, *traced} == set(u1_slots):
                        links = tuple(link for link in structure.links if link not in traces)
                        sums[structure._replace(links=links)] += (
                            weight * c * (-COLOURS) ** len(traced)
                        )
    return _without_zeros(sums)


@cache
def _leaving(text: str, colours: tuple[int, ...], out: int) -> Terms:
    sums: dict[Structure, complex] = defaultdict(complex)
    first, second = slot_ends(out)
    opened = {first: [OPEN], second: [OPEN]}
    for coefficient, tensors in read_formula(text, _READERS, {}).terms:
        for structure, c in _product_flows(tensors, colours):
            terms = [(contract(structure.renamed(opened, opened)), 0.5 if colours[out] == 8 else 1)]
            if colours[out] == 8:
                traced = structure.renamed({}, {second: [first]})
                terms.append(
                    (contract(traced, Structure(((OPEN, OPEN),), u1=True)), -0.5 / COLOURS)
                )
            for results, weight in terms:
                for result, factor in results:
                    sums[result] += coefficient * c * weight * factor
    return _without_zeros(sums)


def _without_zeros(sums: dict[Structure, complex]) -> Terms:
    return [(structure, c) for structure, c in sums.items() if abs(c) > 1e-12]


def _product_flows(tensors: Sequence[Tensor], colours: tuple[int, ...]) -> Terms:
    uses: dict[Hashable, list[tuple[int, int, int]]] = defaultdict(list)
    for place, tensor in enumerate(tensors):
        for position, colour in enumerate(_representations(tensor, colours)):
            uses[tensor.spinors[position]].append((place, position, colour))
    # For each index, the ways to name its ends on the tensors that have it.
    choices = []
    names = count(slot_ends(len(colours))[0], -1)
    for slot, colour in enumerate(colours):
        found = uses.pop(slot + 1, [])
        if [each for *_, each in found] != [colour] * (colour != 1):
            raise Unsupported("a colour structure that does not fit its particles")
        choices += [[({use[:2]: slot_ends(slot)}, 1.0, False)] for use in found]
    for found in uses.values():
        if len(found) != 2 or (found[0][2], found[1][2]) not in (
            (8, 8),
            (3, -3),
            (-3, 3),
            (6, -6),
            (-6, 6),
        ):
            raise Unsupported("colour indices that do not pair up")
        a, b, x, y = found[0][:2], found[1][:2], next(names), next(names)
        if found[0][2] == 8:
            fierz = (
                ({a: (x, y), b: (y, x)}, 0.5, False),
                ({a: (x, x), b: (y, y)}, -0.5 / COLOURS, True),
            )
            choices.append(list(fierz))
        else:
            choices.append([({a: (x, y), b: (x, y)}, 1.0, False)])
    sums: dict[Structure, complex] = defaultdict(complex)
    for choice in product(*choices):
        ends = {use: named for namings, *_ in choice for use, named in namings.items()}
        expanded = [
            _tensor_flows(
                tensor.name,
                _representations(tensor, colours),
                [ends[place, i] for i in range(len(tensor.spinors))],
            )
            for place, tensor in enumerate(tensors)
        ]
        for factors in product(*expanded):
            weight: complex = 1
            for c in (*(c for _, c, _ in choice), *(c for _, c in factors)):
                weight *= c
            marked = Structure(u1=any(u1 for *_, u1 in choice))
            for structure, c in contract(marked, *(structure for structure, _ in factors)):
                sums[structure] += weight * c
    return _without_zeros(sums)


def _representations(tensor: Tensor, colours: tuple[int, ...]) -> tuple[int, ...]:
    listed = _TENSORS[tensor.name]
    if len(listed) != len(tensor.spinors):
        raise Unsupported(f"a colour tensor {tensor.name} with {len(tensor.spinors)} indices")
    if tensor.name != "Identity":
        return listed
    for position, index in enumerate(tensor.spinors):
        if isinstance(index, int) and 0 < index <= len(colours) and colours[index - 1] != 1:
            own = colours[index - 1]
            return (own, 8 if own == 8 else -own)[:: -1 if position else 1]
    raise Unsupported("a colour Identity of no coloured particle")


def _tensor_flows(name: str, colours: tuple[int, ...], ends: list[tuple[int, int]]) -> Terms:
    """`ends` has two names for each index: (colour, anticolour) for an octet."""
    if name == "Identity" and colours[0] < 0:
        colours, ends = colours[::-1], ends[::-1]
    if name.startswith("Epsilon"):
        triple = (tuple(end for end, _ in ends),)
        return [(Structure((), triple) if name == "Epsilon" else Structure((), (), triple), 1)]
    terms: list[tuple[list[Link], complex]] = []
    sextets = sum(abs(colour) == 6 for colour in colours)
    for named in product(
        *((e, e[::-1]) if abs(c) == 6 else (e,) for c, e in zip(colours, ends, strict=True))
    ):
        a, b, c = (*named, named[0])[:3]
        if name in ("f", "d"):  # f = -2i Tr([a, b] c) and d = 2 Tr({a, b} c)
            terms.append(([(a[0], b[1]), (b[0], c[1]), (c[0], a[1])], -2j if name == "f" else 2))
            terms.append(([(b[0], a[1]), (a[0], c[1]), (c[0], b[1])], 2j if name == "f" else 2))
        elif name == "T":
            terms.append(([(b[0], a[1]), (a[0], c[0])], 1))
        elif name == "T6":
            terms.append(([(b[0], a[1]), (a[0], c[0]), (b[1], c[1])], 2))
        elif name == "K6":
            terms.append(([(a[0], b[0]), (a[1], c[0])], 1))
        elif name == "K6Bar":
            terms.append(([(b[0], a[0]), (c[0], a[1])], 1))
        elif colours[0] == 8:
            terms.append(([(a[0], b[1]), (b[0], a[1])], 2))
        else:
            terms.append((list(zip(a, b, strict=True))[: colours[0] // 3], 1))
    return [(Structure(tuple(links)), c / 2**sextets) for links, c in terms]
