"""MadGraph's process syntax: particles, coupling orders, loop options and decay chains."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import islice, product

from dipolegraphs.models.orders import LOWEST, Orders
from dipolegraphs.models.selection import UNNAMED, WEIGHTED, Constraint, Selection

UNBOUNDED = 99  # MadGraph's way to write "any power".

_CONSTRAINT = re.compile(r"\s([A-Za-z]\w*)(\^2)?\s*(==|<=|=|>)\s*(-?\d{1,9})(?!\S)")
_LOOP_OPTION = re.compile(r"\[\s*(?:(\w+)\s*=)?([^\]]*)\]")
_NUMBER = re.compile(r"@\s*(\d{1,9})")
_REPEATED = re.compile(r"([1-9])(\D.*)")
# aS=1 is one power of alpha_s in the squared amplitude.
_ALPHAS = {"aS": "QCD", "aEW": "QED"}
_MOST_ALTERNATIVES = 64

Labels = Mapping[str, tuple[str, ...]]
_PARTONS = ("g", "u", "c", "d", "s", "u~", "c~", "d~", "s~")
LABELS: Labels = {
    **{"p": _PARTONS, "j": _PARTONS, "l+": ("e+", "mu+"), "l-": ("e-", "mu-")},
    **{"vl": ("ve", "vm", "vt"), "vl~": ("ve~", "vm~", "vt~")},
}


@dataclass(frozen=True)
class ProcessLine:
    """The argument of one `generate` or `add process` command.

    `id` is the IDPRUP of its events. `initial` and `final` name the particles of the core
    process, before any decay chain. `orders` select its diagrams, and None is MadGraph's default,
    the lowest weighted order. On an NLO line they hold for Born and real-emission events alike.
    `selects_diagrams` is true if the line requires or forbids propagators or polarisations:
    `required` are those between two arrows, and `forbidden` those after a slash.
    """

    text: str
    id: int
    initial: tuple[str, ...]
    final: tuple[str, ...]
    constraints: tuple[Constraint, ...]
    orders: Orders | None
    squared_orders: bool
    has_decays: bool
    loop_induced: bool
    nlo: bool
    selects_diagrams: bool
    required: tuple[str, ...]
    forbidden: tuple[str, ...]
    polarised: bool = False

    @property
    def legs(self) -> int:
        """The number of particles of the core process, incoming ones included."""
        return len(self.initial) + len(self.final)

    def with_window(self, widths: float) -> "ProcessLine":
        """With the run card's `bwcutoff`, which says how near its pole a particle is on shell."""
        if not (self.orders and self.orders.selection.off_shell):
            return self
        selection = replace(self.orders.selection, window=widths)
        return replace(self, orders=replace(self.orders, selection=selection))


def read_label(text: str, labels: Labels) -> Labels:
    """The label that the argument of `define` gives, as in `v = w+ w- z / z`."""
    label, _, rest = text.lower().replace("=", " ").replace("|", " ").strip().partition(" ")
    listed, excluded = (
        [each for name in side.split() for each in labels.get(name, (name,))]
        for side in rest.partition("/")[::2]
    )
    return {label: tuple(dict.fromkeys(name for name in listed if name not in excluded))}


def parse_process(
    text: str, default_id: int = 1, unset_power: int = UNBOUNDED, labels: Labels = LABELS
) -> ProcessLine:
    """Read a process as MadGraph5_aMC@NLO does, or raise ValueError.

    `default_id` stands for a missing `@N`, and `unset_power` is `default_unset_couplings`.
    `labels` are the names that stand for several particles.

    >>> parse_process("p p > z 2j QCD=0 @7").orders
    Orders(qcd_min=0, qcd_max=0, qed_min=0, qed_max=None)
    """
    text = " ".join(text.split())
    line, polarised = re.subn(r"\{[^}]*\}", "", re.sub(r" --\S+", "", text))
    loop = _LOOP_OPTION.search(line)
    mode = _loop_mode(loop)
    line = _LOOP_OPTION.sub(" ", line)
    number = _NUMBER.search(line)
    overall = ""
    if number and "," in line:  # Orders after the @ of a decay chain bound the whole chain.
        line, overall = line[: number.start()], " " + line[number.end() :]
    core, *decays = _NUMBER.sub(" ", line).replace("(", " ").replace(")", " ").split(",")

    initial, final = _particles(core)
    selection = _selection(core, labels)
    constraints = _constraints(core)
    decay_vertices = sum(len(_particles(decay)[1]) - 1 for decay in decays if decay.strip())
    for constraint in _constraints(overall):
        power = constraint.power - (decay_vertices if constraint.name == "QED" else 0)
        constraints.append(Constraint(constraint.name, False, "<=", max(power, 0)))
    nlo = mode in ("all", "real", "virt", "only")
    if mode != "tree" and mode not in ("noborn", "sqrvirt"):
        default_id = 0  # The NLO interface does not number its processes.
    vertices = len(initial) + len(final) - 2
    orders = _orders(constraints, vertices, unset_power, nlo)
    return ProcessLine(
        text=text,
        id=int(number[1]) if number else default_id,
        initial=initial,
        final=final,
        constraints=tuple(constraints),
        orders=replace(orders or LOWEST, selection=selection) if selection else orders,
        squared_orders=any(c.squared and (c.power or c.relation == ">") for c in constraints),
        has_decays=bool(decays),
        loop_induced=mode in ("noborn", "sqrvirt"),
        nlo=nlo,
        selects_diagrams=bool(selection or polarised),
        required=tuple(dict.fromkeys(name for names in selection.required for name in names)),
        forbidden=selection.forbidden,
        polarised=bool(polarised),
    )


def _loop_mode(option: re.Match[str] | None) -> str:
    if option is None:
        return "tree"
    if option[1]:
        return option[1]
    return {"": "tree", "LOonly": "LOonly"}.get(option[2].strip(), "all")


def _split_at_arrow(process: str) -> tuple[str, str]:
    """Constraints follow the first arrow; in `21 21 > 6 -6` that arrow is not one of them."""
    initial, arrow, rest = process.partition(">")
    if not arrow:
        raise ValueError("it has no '>' between the incoming and the outgoing particles")
    return initial, rest


def _particles(process: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The incoming and the outgoing particles."""
    initial, rest = _split_at_arrow(process)
    final = re.split(r"[/$]", _CONSTRAINT.sub(" ", rest))[0].rpartition(">")[2]
    return _names(initial), _names(final)


def _selection(process: str, labels: Labels) -> Selection:
    rest = _CONSTRAINT.sub(" ", _split_at_arrow(process)[1])
    marked: dict[str, list[str]] = {"/": [], "$$": [], "$": []}
    for mark, names in re.findall(r"(/|\$\$?)([^/$]*)", rest):
        marked[mark] += [each for name in _names(names) for each in labels.get(name, (name,))]
    between = re.split(r"[/$]", rest)[0].rpartition(">")[0].replace(">", " ")
    required = (
        names
        for alternative in filter(None, map(_names, between.split("|")))
        for names in product(*(labels.get(name, (name,)) for name in alternative))
    )
    forbidden, no_s_channel, off_shell = map(tuple, marked.values())
    alternatives = tuple(islice(required, _MOST_ALTERNATIVES + 1))
    if len(alternatives) > _MOST_ALTERNATIVES:
        raise ValueError(f"it has more than {_MOST_ALTERNATIVES} choices of required propagators")
    return Selection(forbidden, no_s_channel, off_shell, alternatives)


def _names(side: str) -> tuple[str, ...]:
    names: list[str] = []
    for name in side.lower().split():
        repeated = _REPEATED.fullmatch(name)
        names += [repeated[2]] * int(repeated[1]) if repeated else [name]
    return tuple(names)


def _constraints(text: str) -> list[Constraint]:
    found = []
    for name, squared, relation, power in _CONSTRAINT.findall(text[text.find(">") + 1 :]):
        relation = "<=" if relation == "=" else relation
        if name in _ALPHAS:
            found.append(Constraint(_ALPHAS[name], True, relation, 2 * int(power)))
        else:
            name = "QED" if name == "EW" else name.upper()
            found.append(Constraint(name, bool(squared), relation, int(power)))
    return found


def _orders(constraints: list[Constraint], vertices: int, unset: int, nlo: bool) -> Orders | None:
    # In the amplitude, a negative power counts from the lowest order, which is the default.
    constraints = [c for c in constraints if c.power >= 0 or (c.squared and not nlo)]
    if not constraints:
        return None
    if nlo:
        constraints = [_nearest_bound(c, vertices) for c in constraints]
    named = {c.name for c in constraints}
    low = {"QCD": 0, "QED": 0}
    high = {name: UNBOUNDED if name in named else unset for name in low}
    others = [Constraint(UNNAMED, False, "<=", unset)] if unset < UNBOUNDED else []
    for c in constraints:
        if c.squared or c.name not in low:
            others.append(c)
            continue
        if c.relation != ">":
            high[c.name] = min(high[c.name], c.power)
        if c.relation != "<=":
            low[c.name] = max(low[c.name], c.power + (c.relation == ">"))
    if nlo:  # A real emission raises the power of g_s, so bound the power of e in its place.
        if named <= low.keys():  # Then the two powers add up to `vertices`.
            low["QED"] = min(max(low["QED"], vertices - high["QCD"]), high["QED"])
        low["QCD"], high["QCD"] = 0, UNBOUNDED
    qcd_max, qed_max = (None if power >= UNBOUNDED else power for power in high.values())
    return Orders(low["QCD"], qcd_max, low["QED"], qed_max, constraints=tuple(others))


def _nearest_bound(c: Constraint, vertices: int) -> Constraint:
    """On the amplitude, for the Born of an NLO line."""
    power = c.power // 2 if c.squared else c.power
    if c.name == WEIGHTED:  # QCD + 2 QED
        return Constraint("QED", False, c.relation, max(power - vertices, 0))
    return Constraint(c.name, False, c.relation, power)
