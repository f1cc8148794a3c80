"""The setting `orders`: what a MadGraph process has beside its particles."""

import re
from collections.abc import Mapping
from typing import Any

from dipolegraphs.madgraph.process_syntax import parse_process
from dipolegraphs.models.orders import Orders
from dipolegraphs.settings import values

_ORDER = re.compile(
    r"(?<![^\s,])([A-Za-z]\w*)\s*(\^2)?\s*(==|<=|=|>)\s*((?(2)-?)\d{1,2})(?:[\s,]+|$)"
)
_SELECTION = re.compile(r"(?:> ?([\w~+|][\w~+| -]*)> ?)?((?:(?:/|\$\$?) ?[\w~+-][\w~+ -]*)*)")


def read_orders(value: Any) -> str:
    """MadGraph's syntax, or a mapping of the highest powers, in one spelling."""
    if isinstance(value, Mapping):
        value = " ".join(f"{name}={values.whole(0, 99)(power)}" for name, power in value.items())
    bounds, selection = _parts(str(value))
    if not (bounds or selection) or not _SELECTION.fullmatch(selection):
        raise ValueError(
            "expected powers in the amplitude, such as 'QCD=0' or 'QED<=2', or in its square, such "
            f"as 'QED^2==2', or propagators, such as '/ z', not {value!r}"
        )
    spelt = " ".join(filter(None, (bounds, selection)))
    parse_orders(spelt)
    return spelt


def parse_orders(text: str) -> Orders | None:
    bounds, selection = _parts(text)
    required, arrow, others = selection.rpartition(">")
    return parse_process(f"p p {required}{arrow or '>'} j j {others} {bounds}").orders


def _parts(text: str) -> tuple[str, str]:
    bounds = " ".join("".join(parts) for parts in _ORDER.findall(text))
    return bounds.upper(), " ".join(_ORDER.sub(" ", text).lower().split())
