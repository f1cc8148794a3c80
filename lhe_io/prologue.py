"""What comes before the events: the header and the <init> block."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from lhe_io import markup

EPILOGUE = b"</LesHouchesEvents>\n"
EVENT_NORM = re.compile(
    r"""(?:^|(?<=>))[ \t]*["']?(\w+)["']?[ \t]*=[ \t]*event_norm\b""", re.MULTILINE | re.IGNORECASE
)


@dataclass(frozen=True, slots=True)
class InitProcess:
    """A process line of <init>: XSECUP and XERRUP in pb, XMAXUP and LPRUP."""

    cross_section: float
    error: float
    max_weight: float
    id: int


@dataclass(frozen=True, slots=True)
class Init:
    """The <init> block. `weighting` is IDWTUP, and `extra` the text after the process lines."""

    beams: tuple[int, int]
    energies: tuple[float, float]
    pdf_groups: tuple[int, int]
    pdf_sets: tuple[int, int]
    weighting: int
    processes: tuple[InitProcess, ...]
    extra: str = ""


@dataclass(frozen=True, slots=True)
class Prologue:
    """`header` is the well-formed text inside <header>, with any comments that stood around it.

    `version` is "1.0" for a file of that version, and else "3.0". Pythia takes the partons' scales
    from a `#` line in the former, and from `<scales>` in the latter.
    """

    header: str
    init: Init
    version: str = "3.0"

    def with_mean_weights(self, processes: Iterable[InitProcess], events: int) -> "Prologue":
        """The prologue for `events` events whose mean weight is the cross section in pb.

        IDWTUP becomes -4. MadGraph's `event_norm` and the totals of `<xsecinfo>` follow, since
        other programs would normalise by them.
        """
        processes = tuple(processes)
        total = float(sum(process.cross_section for process in processes))
        totals = f'<xsecinfo neve="{events}" totxsec="{total!r}" meanweight="{total!r}"'
        totals += ' negweights="yes" varweights="yes"/>'

        def averaged(setting: re.Match[str]) -> str:
            if setting[1].lower() in ("average", "bias"):
                return setting[0]
            return f"{setting[0].replace(setting[1], 'average', 1)} ! was {setting[1]}"

        def restated(text: str) -> str:
            # Later ones hold the totals of other weights, which are not known here.
            replacements = iter([totals])
            return _XSECINFO.sub(lambda _: next(replacements, ""), text)

        init = replace(
            self.init, weighting=-4, processes=processes, extra=restated(self.init.extra)
        )
        return replace(self, header=restated(EVENT_NORM.sub(averaged, self.header)), init=init)


_XSECINFO = re.compile(r"<xsecinfo\b[^<>]*(?:/>|>[^<]*</xsecinfo>)")


def render_prologue(prologue: Prologue) -> bytes:
    """The start of an LHEF 3.0 file, up to and including </init>."""
    init = prologue.init
    energies = (repr(float(energy)) for energy in init.energies)
    first = (*init.beams, *energies, *init.pdf_groups, *init.pdf_sets, init.weighting)
    # Pythia looks for `version="1` anywhere in the line, and then reads events by the old rules.
    origin = ' input_version="1.0"' * (prologue.version == "1.0")
    lines = [
        f'<LesHouchesEvents version="3.0"{origin}>',
        "<header>",
        markup.well_formed(prologue.header).strip("\n"),
        "</header>",
        "<init>",
        " ".join(map(str, (*first, len(init.processes)))),
        *(
            f"{float(p.cross_section)!r} {float(p.error)!r} {float(p.max_weight)!r} {p.id}"
            for p in init.processes
        ),
        _after_processes(init.extra),
        "</init>",
    ]
    return "".join(f"{line}\n" for line in lines if line).encode()


def _after_processes(extra: str) -> str:
    """pylhe takes each line before the first element of <init> for a process."""
    # Pythia would take any tag that starts so for the header, and crash.
    extra = markup.well_formed(extra.replace("<header", "&lt;header"))
    first = next((tag.start() for tag in markup.tags(extra)), len(extra))
    loose, elements = extra[:first].strip(), extra[first:].strip()
    return (f"<comments>\n{loose}\n</comments>\n{elements}" if loose else elements).strip()
