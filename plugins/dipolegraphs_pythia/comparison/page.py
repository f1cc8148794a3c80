"""index.html: one file with no script and nothing to fetch. Built as a tree, so text stays text."""

import base64
import math
from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import Any
from xml.etree.ElementTree import Element, tostring

from dipolegraphs import __version__
from dipolegraphs_pythia.comparison.estimates import Estimate
from dipolegraphs_pythia.comparison.figures import as_svg, draw
from dipolegraphs_pythia.comparison.results import Comparison
from dipolegraphs_pythia.comparison.tally import FULL, LEADING, ROUTE_NAMES, STOCK, SUBEVENTS
from dipolegraphs_pythia.comparison.verdicts import TOO_FEW, Finding, estimate_text, shift_text

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_OTHERS = {SUBEVENTS: "Subevents differ", STOCK: "Pythia as shipped differs"}


def render(comparison: Comparison) -> bytes:
    sample = ", ".join(comparison.files)
    head = _tag(
        "head",
        _tag("meta", charset="utf-8"),
        _tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        _tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        _tag("title", f"Full against leading colour: {sample}"),
        _tag("style", (files(__package__) / "page.css").read_text()),
    )
    body = _tag(
        "body",
        _small(f"Full against leading colour, in {comparison.borns:,} events of {sample}"),
        _tag("h1", comparison.verdict),
        *(_tag("p", each, class_="warning") for each in comparison.warnings),
        _verdicts(comparison.observables),
        _small("Errors are statistical, of one standard deviation. Upper limits are at 95%."),
        _tag("h2", "Before you quote this"),
        _tag(
            "div",
            *(_tag("div", _tag("h3", k), _tag("p", v)) for k, v in comparison.notes.items()),
            class_="columns notes",
        ),
        _tag("h2", "Plots"),
        _tag("div", *map(_plot, *_numbered(comparison.observables)), class_="columns"),
        _tag("h2", "Values"),
        _values(comparison),
        _tag("h2", "Settings"),
        *_settings(comparison),
        _small(f"Made by dipolegraphs {__version__}. Every number is also in results.json."),
    )
    text = tostring(_tag("html", head, body, lang="en"), encoding="unicode", method="html")
    return f"<!DOCTYPE html>\n{text}\n".encode(errors="replace")


def _tag(kind: str, /, *content: Element | str, **attributes: Any) -> Element:
    """An element that holds either text or elements."""
    names = (name.rstrip("_").replace("_", "-") for name in attributes)
    element = Element(kind, dict(zip(names, map(str, attributes.values()), strict=True)))
    text = "".join(each for each in content if isinstance(each, str))
    element.text = text.replace(" ± ", "\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}")
    element.extend([each for each in content if isinstance(each, Element)])
    return element


def _small(text: str) -> Element:
    return _tag("p", text, class_="small")


def _numbered(findings: Sequence[Finding]) -> tuple[list[str], Sequence[Finding]]:
    return [f"plot-{place + 1}" for place in range(len(findings))], findings


def _verdicts(findings: Sequence[Finding]) -> Element:
    """The bars share one scale, of 1, 2 or 5 times a power of ten."""
    reaches = [abs(each.shift.value) + each.shift.error for each in findings if _has_bar(each)]
    reach = max([*reaches, 1e-3])
    power = 10.0 ** math.floor(math.log10(reach))
    scale = next(step * power for step in (1, 2, 5, 10) if step * power >= reach)
    rows = []
    for anchor, finding in zip(*_numbered(findings), strict=True):
        others = [
            f"{words} from leading colour by {shift_text(finding.shifts[route], finding.relative)}."
            for route, words in _OTHERS.items()
            if route in finding.shifts and finding.verdict != TOO_FEW
        ]
        name = _tag("h3", _tag("a", finding.title, href=f"#{anchor}"))
        words = [_tag("p", finding.text), *map(_small, filter(None, [" ".join(others)]))]
        rows.append(
            _tag(
                "article",
                _tag("div", name, _tag("span", finding.verdict, class_="badge")),
                _tag("div", *words, _small(_quantity(finding))),
                *([_bar(finding.shift, scale)] if _has_bar(finding) else []),
                class_=finding.verdict.replace(" ", "-"),
            )
        )
    return _tag("section", *rows, class_="verdicts")


def _quantity(finding: Finding) -> str:
    """A user's description need not say which number the verdict is on."""
    if finding.description.startswith(("The mean", "The share")):
        return finding.description
    number = "mean" if finding.below is None else f"share below {finding.below:g}"
    return f"{finding.description} The shift is that of its {number}.".strip()


def _has_bar(finding: Finding) -> bool:
    return finding.relative and finding.verdict != TOO_FEW and finding.shift.error > 0


def _bar(shift: Estimate, scale: float) -> Element:
    low, middle, high = (
        round(112 + 100 * (shift.value + side * shift.error) / scale, 1) for side in (-1, 0, 1)
    )
    labels = {
        "start": f"\N{MINUS SIGN}{100 * scale:g}%",
        "middle": "0",
        "end": f"+{100 * scale:g}%",
    }
    return _tag(
        "svg",
        _tag("line", x1=12, x2=212, y1=26, y2=26, class_="axis"),
        _tag("line", x1=112, x2=112, y1=2, y2=26, class_="axis"),
        _tag("line", x1=low, x2=high, y1=13, y2=13),
        _tag("circle", cx=middle, cy=13, r=3.5),
        *(
            _tag("text", label, x=12 + 100 * place, y=39, text_anchor=anchor)
            for place, (anchor, label) in enumerate(labels.items())
        ),
        viewBox="0 0 224 43",
        class_="bar",
        aria_hidden="true",
    )


def _plot(anchor: str, finding: Finding) -> Element:
    content = _small("No event passes its cuts.")
    if math.isfinite(finding.values[FULL].value):
        picture = base64.b64encode(as_svg(draw(finding))).decode()
        words = f"{finding.title}, and its ratio to leading colour"
        content = _tag("img", src=f"data:image/svg+xml;base64,{picture}", alt=words)
    return _tag("figure", _tag("figcaption", _tag("h3", finding.title)), content, id=anchor)


def _table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> Element:
    top = _tag("tr", *(_tag("th", each) for each in header))
    lines = (_tag("tr", *(_tag("td", each) for each in row)) for row in rows)
    return _tag("div", _tag("table", top, *lines), class_="scroll")


def _values(comparison: Comparison) -> Element:
    routes = sorted(comparison.cross_sections_pb, key=lambda route: route != LEADING)
    rows = [(each.title, each.values) for each in comparison.observables]
    rows.append(("cross section [pb]", comparison.cross_sections_pb))
    return _table(
        ["", *(ROUTE_NAMES[route] for route in routes)],
        ([name, *(estimate_text(values[route]) for route in routes)] for name, values in rows),
    )


def _settings(comparison: Comparison) -> Iterable[Element]:
    yield _definitions(comparison.settings)
    for route, run in comparison.runs.items():
        yield _tag(
            "details",
            _tag("summary", f"The run of {ROUTE_NAMES[route]}"),
            _definitions({key: value for key, value in run.items() if key != "pythia"}),
            _tag("pre", "\n".join(run["pythia"]) or "No setting of Pythia's is changed."),
        )


def _definitions(settings: dict[str, Any]) -> Element:
    pairs = (
        (_tag("dt", key.replace("_", " ")), _tag("dd", _shown(value)))
        for key, value in settings.items()
        if value is not None and value not in ((), [], {}, "")
    )
    return _tag("dl", *(each for pair in pairs for each in pair))


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_shown(each)}" for key, each in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(map(_shown, value))
    return f"{value:.6g}" if isinstance(value, float) else str(value)
