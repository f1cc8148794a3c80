"""What precedes the events: the beams, and the cards that `split` and the showers read."""

from dipolegraphs import __version__
from dipolegraphs.generate.beams import Beam
from dipolegraphs.generate.particles import is_parton
from dipolegraphs.generate.partons.grids import PROTON
from dipolegraphs.generate.sample import Sample
from dipolegraphs.models.fields import BOTTOM
from dipolegraphs.models.theories import parameter_card
from lhe_io import Init, InitProcess, Prologue
from lhe_io.markup import quote

# No shower takes a beam of partons, so each is written as this share of a hadron's momentum.
MOMENTUM_FRACTION = 0.1


def prologue(sample: Sample) -> Prologue:
    request, events, grid = sample.request, sample.events, sample.beams.densities
    # MadGraph has no p~: its run card tells an antiproton from a proton.
    process = " ".join("p" if word.lower() == "p~" else word for word in request.process.split())
    jet = " ".join(map(sample.spectrum.name, sample.spectrum.options("j")))
    settings = "\n".join(f"{value} = {name}" for name, value in _run_card(sample).items())
    header = (
        f'<generator name="dipolegraphs" version="{__version__}"/>\n'
        + (f"<partondensities name={quote(grid.name)}/>\n" if grid else "")
        + f"<MG5ProcCard>\n<![CDATA[\nimport model {sample.spectrum.theory.name}\n"
        f"define p = {jet}\ndefine j = {jet}\ngenerate {process}\n]]>\n"
        f"</MG5ProcCard>\n<MGRunCard>\n{settings}\n</MGRunCard>\n"
        f"<slha>\n{parameter_card(request.model)}\n</slha>"
    )
    size = events.cross_section
    total = InitProcess(size, events.error, size, sample.chain.line.id)
    (first, first_energy), (second, second_energy) = map(_as_written, sample.beams.pair)
    first_set, second_set = (
        grid.lhapdf_id if grid and beam.is_hadron else 0 for beam in sample.beams.pair
    )
    energies, sets = (first_energy, second_energy), (first_set, second_set)
    return Prologue(header, Init((first, second), energies, (0, 0), sets, -4, (total,)))


def _as_written(beam: Beam) -> tuple[int, float]:
    if is_parton(beam.pdg):
        return PROTON if beam.pdg > 0 else -PROTON, beam.energy / MOMENTUM_FRACTION
    return beam.pdg, beam.energy


def _run_card(sample: Sample) -> dict[str, object]:
    request, grid = sample.request, sample.beams.densities
    card: dict[str, object] = {"nevents": request.events, "iseed": request.seed}
    for number, beam in enumerate(sample.beams.pair, 1):
        card[f"lpp{number}"] = beam.pdg // PROTON if beam.is_hadron else 0
        card[f"ebeam{number}"] = beam.energy
    if grid:
        card |= {"pdlabel": "lhapdf", "lhaid": grid.lhapdf_id}
        card |= dict.fromkeys(("fixed_ren_scale", "fixed_fac_scale"), bool(request.scale))
        if request.scale:
            card |= dict.fromkeys(("scale", "dsqrt_q2fact1", "dsqrt_q2fact2"), request.scale)
        else:
            card["dynamical_scale_choice"] = 3  # half the sum of the transverse masses
    card["maxjetflavor"] = BOTTOM if BOTTOM in sample.spectrum.options("j") else BOTTOM - 1
    card |= {"bwcutoff": request.bwcutoff, "cut_decays": request.cut_decays}
    return card | {"event_norm": "average"} | dict(request.cuts)
