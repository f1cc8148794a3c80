"""MadGraph's process syntax: particles, coupling orders, loop options and decay chains."""

import re
from dataclasses import dataclass

from dipolegraphs.models.parameters import Orders

UNBOUNDED = 99  # MadGraph's way to write "any power".

_CONSTRAINT = re.compile(r"\s([A-Za-z]\w*)(\^2)?\s*(==|<=|=|>)\s*(-?\d{1,9})(?!\S)")
_LOOP_OPTION = re.compile(r"\[\s*(?:(\w+)\s*=)?([^\]]*)\]")
_NUMBER = re.compile(r"@\s*(\d{1,9})")
_REPEATED = re.compile(r"([1-9])(\D.*)")
# aS=1 is one power of alpha_s in the squared amplitude.
_ALPHAS = {"aS": "QCD", "aEW": "QED"}


@dataclass(frozen=True)
class Constraint:
    """One coupling-order constraint, such as `QED<=2` or `QCD^2==4`."""

    name: str
    squared: bool
    relation: str
    power: int


@dataclass(frozen=True)
class ProcessLine:
    """The argument of one `generate` or `add process` command.

    `id` is the IDPRUP of its events. `initial` and `final` name the particles of the core
    process, before any decay chain. `orders` bound its amplitude, and None is MadGraph's default,
    the lowest order in alpha. With `squared_orders` they are only the nearest amplitude-level
    bounds. On an NLO line they hold for Born and real-emission events alike.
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

    @property
    def legs(self) -> int:
        """The number of particles of the core process, incoming ones included."""
        return len(self.initial) + len(self.final)


def parse_process(text: str, default_id: int = 1, unset_power: int = UNBOUNDED) -> ProcessLine:
    """Read a process as MadGraph5_aMC@NLO does, or raise ValueError.

    `default_id` stands for a missing `@N`, and `unset_power` is `default_unset_couplings`.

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

    initial, final, required, forbidden = _particles(core)
    constraints = _constraints(core)
    decay_vertices = sum(len(_particles(decay)[1]) - 1 for decay in decays if decay.strip())
    for constraint in _constraints(overall):
        power = constraint.power - (decay_vertices if constraint.name == "QED" else 0)
        constraints.append(Constraint(constraint.name, False, "<=", max(power, 0)))
    nlo = mode in ("all", "real", "virt", "only")
    if mode != "tree" and mode not in ("noborn", "sqrvirt"):
        default_id = 0  # The NLO interface does not number its processes.
    vertices = len(initial) + len(final) - 2
    return ProcessLine(
        text=text,
        id=int(number[1]) if number else default_id,
        initial=initial,
        final=final,
        constraints=tuple(constraints),
        orders=_orders(constraints, vertices, unset_power, nlo),
        squared_orders=any(c.squared and (c.power or c.relation == ">") for c in constraints),
        has_decays=bool(decays),
        loop_induced=mode in ("noborn", "sqrvirt"),
        nlo=nlo,
        selects_diagrams=bool(required or forbidden or polarised or "$" in core),
        required=required,
        forbidden=forbidden,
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


def _particles(process: str) -> list[tuple[str, ...]]:
    """The incoming, outgoing, required and forbidden particles."""
    initial, rest = _split_at_arrow(process)
    rest = _CONSTRAINT.sub(" ", rest)
    *required, final = re.split(r"[/$]", rest)[0].split(">")
    forbidden = re.findall(r"/([^/$]*)", rest)
    return [_names(side) for side in (initial, final, " ".join(required), " ".join(forbidden))]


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
            name = "QED" if name == "EW" else name
            found.append(Constraint(name, bool(squared), relation, int(power)))
    return found


def _orders(constraints: list[Constraint], vertices: int, unset: int, nlo: bool) -> Orders | None:
    """Bounds on the amplitude. At tree level the powers of g_s and e add up to `vertices`."""
    # A negative power counts from the lowest order, which is the default.
    constraints = [c for c in constraints if c.power >= 0]
    if not constraints:
        return None
    named = {c.name for c in constraints}
    low = {"QCD": 0, "QED": 0}
    high = {name: UNBOUNDED if name in named else unset for name in low}
    for c in constraints:
        name, power = c.name, c.power // 2 if c.squared else c.power
        if name == "WEIGHTED":  # QCD + 2 QED
            name, power = "QED", max(power - vertices, 0)
        if name in low and c.relation != ">":
            high[name] = min(high[name], power)
        if name in low and c.relation != "<=":
            low[name] = max(low[name], power + (c.relation == ">"))
    if nlo:  # A real emission raises the power of g_s, so bound the power of e in its place.
        low["QED"] = min(max(low["QED"], vertices - high["QCD"]), high["QED"])
        low["QCD"], high["QCD"] = 0, UNBOUNDED
    qcd_max, qed_max = (None if power >= UNBOUNDED else power for power in high.values())
    return Orders(low["QCD"], qcd_max, low["QED"], qed_max)
