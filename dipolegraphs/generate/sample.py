"""From a process and its beams to a sample of unweighted Born events."""

from dataclasses import dataclass, replace

from dipolegraphs.errors import DipoleGraphsError, SettingsError
from dipolegraphs.generate.beams import Beams, make_beams
from dipolegraphs.generate.chains import Chain, read_chain
from dipolegraphs.generate.channels import Channel, find_channels, grouped
from dipolegraphs.generate.cuts import concerned
from dipolegraphs.generate.defaults import DEFAULT_CUTS
from dipolegraphs.generate.integrand import Doubts, Integrand
from dipolegraphs.generate.kinematics import mass_windows, threshold
from dipolegraphs.generate.particles import Spectrum
from dipolegraphs.generate.request import Request
from dipolegraphs.generate.unweighting import Report, Unweighted, train, unweight
from dipolegraphs.models.fields import BOTTOM
from dipolegraphs.pipeline.workers import Workers

# The shares of the cross section that may lie beyond the grid, and that negative densities may
# be worth without a warning.
_MOST_BEYOND_GRID, _MOST_NEGATIVE = 1e-3, 2e-2


@dataclass(frozen=True)
class Sample:
    """`request` is as carried out, with all its cuts. The events index `channels`."""

    request: Request
    chain: Chain
    spectrum: Spectrum
    beams: Beams
    channels: list[Channel]
    events: Unweighted
    warnings: list[str]


def generate(request: Request, report: Report = lambda *_: None) -> Sample:
    """Integrate the process and unweight it. The same request gives the same events."""
    chain = read_chain(request.process, request.orders)
    spectrum = Spectrum(request.model.for_orders(chain.line.orders))
    if request.model.ufo is None and any(
        spectrum.options(name) in ((BOTTOM,), (-BOTTOM,)) for name in chain.line.initial
    ):
        spectrum = Spectrum(replace(spectrum.model, mb=0.0))
    energy = request.energy
    energies = energy if isinstance(energy, tuple) else (energy / 2, energy / 2)
    beams = make_beams(chain.line.initial, energies, spectrum, request.pdf)
    _check_grid(beams, request)
    running = request.running and beams.densities is not None
    if running and beams.densities and beams.densities.coupling:
        spectrum = Spectrum(replace(spectrum.model, alpha_s=beams.densities.coupling.at_mz))
    given_cuts = request.cuts
    request = replace(
        request,
        process=chain.text,
        model=spectrum.model,
        running=running,
        cuts={**DEFAULT_CUTS, **given_cuts},
    )
    found = find_channels(chain, beams.collisions(), spectrum)
    channels: list[Channel] = []
    integrands = []
    for group in grouped(_open_channels(found, beams, spectrum, request)):
        integrands.append(Integrand(group, len(channels), beams, spectrum, request))
        channels += group
    with Workers(request.jobs) as workers:
        shares, estimate, doubts = train(integrands, request, workers, report)
        # Training has too few points to judge a share near the limit.
        _check_doubts(doubts, 10 * estimate, beams)
        events = unweight(integrands, shares, request, workers, report)
    _check_doubts(events.doubts, events.cross_section, beams)

    warnings = []
    applied, possible = (
        concerned(request.cuts, channels, cut_decays=on) for on in (request.cut_decays, True)
    )
    if idle := [f"--{name}" for name in given_cuts if name in possible and name not in applied]:
        warnings.append(
            f"{', '.join(idle)} had no effect: decay products are cut only with --cut-decays"
        )
    if (share := events.doubts.negative / events.cross_section) > _MOST_NEGATIVE:
        warnings.append(
            "parton densities below zero were taken as zero; with their sign, the cross section "
            f"would be lower by about {share:.0%}"
        )
    return Sample(request, chain, spectrum, beams, channels, events, warnings)


def _open_channels(
    channels: list[Channel], beams: Beams, spectrum: Spectrum, request: Request
) -> list[Channel]:
    """Those for which there is enough energy, in the collision and in each decay."""
    refusal = f"cannot generate '{request.process}'"
    possible = []
    for channel in channels:
        windows = mass_windows(channel, spectrum, request.bwcutoff)
        if shut := [line for line, (low, high) in windows.items() if low >= high]:
            reason = (
                f"the decay products of {spectrum.name(channel.ids[shut[0]])} are too heavy, even "
                f"{request.bwcutoff:g} widths (--bwcutoff) off shell"
            )
        elif (
            len(channel.stages[0].outgoing) > 1
            or (beams.densities and channel.masses[2])
            or (2 in windows and beams.energy < windows[2][1])
        ):
            possible.append(channel)
        else:
            reason = (
                "a single outgoing particle needs a mass, and either hadron beams or a decay and "
                f"an energy within {request.bwcutoff:g} widths (--bwcutoff) of that mass"
            )
    if not possible:
        raise SettingsError(f"{refusal}: {reason}")
    thresholds = [threshold(channel, spectrum, request.bwcutoff) for channel in possible]
    if min(thresholds) >= beams.energy:
        raise SettingsError(f"'{request.process}' needs an energy above {min(thresholds):g} GeV")
    return [each for each, least in zip(possible, thresholds, strict=True) if least < beams.energy]


def _check_grid(beams: Beams, request: Request) -> None:
    if not (grid := beams.densities):
        return
    if request.running and not grid.coupling:
        raise SettingsError(
            f"pdf: the alpha_s of {grid.name} is not known: put its .info file, with AlphaS_MZ or "
            "AlphaS_Qs, beside the grid, or fix the coupling with --alpha-s"
        )
    low, high = grid.scales
    covered = f"the grid of {grid.name}, which has scales from {low:g} to {high:g} GeV"
    if request.scale and not low <= request.scale <= high:
        raise SettingsError(f"scale: {request.scale:g} GeV is outside {covered}")
    if request.scale and (least := (request.scale / beams.energy) ** 2) < grid.least_x:
        raise SettingsError(
            f"energy: at {beams.energy:g} GeV, a collision at the scale has momentum fractions "
            f"down to {least:.1g}, outside the grid of {grid.name}, which ends at {grid.least_x:g}"
        )
    if not request.scale and not low < beams.energy / 2 <= high:
        raise SettingsError(
            f"energy: at {beams.energy:g} GeV the scale goes up to {beams.energy / 2:g} GeV, "
            f"outside {covered}; choose another set with --pdf, or fix --scale"
        )


def _check_doubts(doubts: Doubts, cross_section: float, beams: Beams) -> None:
    if not (grid := beams.densities):
        return
    faults = {
        f"a scale below {grid.scales[0]:g} GeV": doubts.low_scale,
        f"a momentum fraction below {grid.least_x:g}": doubts.low_x,
    }
    for fault, part in faults.items():
        if part > _MOST_BEYOND_GRID * cross_section:
            raise DipoleGraphsError(
                f"over {_MOST_BEYOND_GRID:.1%} of the cross section has {fault}, outside the grid "
                f"of {grid.name}; tighten the cuts, such as --ptj, --ptl or --mmll"
            )
