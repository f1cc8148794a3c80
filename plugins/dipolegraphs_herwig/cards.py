"""The input file from which `Herwig read` sets up a run over one subevent file."""

import re
import warnings
import zlib

from dipolegraphs import DipoleGraphsWarning, SampleHeader, read_matching
from lhe_io import Prologue

_PROTON = 2212
_LEPTON_BEAMS = {
    **{11: "e-", -11: "e+", 13: "mu-", -13: "mu+"},
    **{12: "nu_e", -12: "nu_ebar", 14: "nu_mu", -14: "nu_mubar"},
}
_ANGULAR = "/Herwig/Shower/ShowerHandler"
_DIPOLE = "/Herwig/DipoleShower/DipoleShowerHandler"
_DIPOLE_SETTINGS = f"""\
# The dipole shower, with its tune. It stops at a heavy quark that has not exactly Herwig's mass,
# unless that may be off shell.
read snippets/Dipole_AutoTunes_gss.in
insert {_DIPOLE}:OffShellInShower 0 6
# Its spin correlations crash on a decayed top that comes from a file.
set {_DIPOLE}:SpinCorrelations No
"""
# For each shower model: its handler, and its settings.
MODELS = {
    "angular": (
        _ANGULAR,
        """\
# The angular-ordered shower. A gluon radiates in the frame of one colour partner, drawn at random,
# and must take its scale from that one too: with `Different` its soft pattern is distorted.
set /Herwig/Shower/PartnerFinder:PartnerMethod Random
set /Herwig/Shower/PartnerFinder:ScaleChoice Partner""",
    ),
    "dipole": (
        _DIPOLE,
        f"""{_DIPOLE_SETTINGS}\
# The b is massless. For events with massive b quarks, split with --shower-model dipole-4f.
read snippets/DipoleShowerFiveFlavours.in""",
    ),
    "dipole-4f": (
        _DIPOLE,
        f"""{_DIPOLE_SETTINGS}\
# The b is massive, and cannot be incoming.
read snippets/DipoleShowerFourFlavours.in
insert {_DIPOLE}:OffShellInShower 0 5""",
    ),
}

_TEMPLATE = """\
# Herwig 7 input for a file of subevents from dipolegraphs. In this folder, run
#   Herwig read <this file> && Herwig run {run}.run
# Weights are in pb and may be negative. The subevents of a Born share an event number, and are
# one entry in every histogram. If {run}.out shows more attempts than events, some were lost.

{shower_settings}
# No emission is harder than the event's scale, SCALUP.
set {shower}:MaxPtIsMuF Yes
set {shower}:RestrictPhasespace Yes

cd /Herwig/EventHandlers
library LesHouches.so
create ThePEG::Cuts /Herwig/Cuts/NoCuts
# The default would drop events below 2 GeV, and zero is a floating-point exception.
set /Herwig/Cuts/NoCuts:MHatMin 0.001*GeV
create ThePEG::LesHouchesFileReader LesHouchesReader
{file_setting}
set LesHouchesReader:AllowedToReOpen No
set LesHouchesReader:InitPDFs 0
set LesHouchesReader:Cuts /Herwig/Cuts/NoCuts
set LesHouchesReader:MomentumTreatment RescaleEnergy

create ThePEG::LesHouchesEventHandler LesHouchesHandler
insert LesHouchesHandler:LesHouchesReaders 0 LesHouchesReader
# Any other weight option would unweight the subevents or drop the negative ones.
set LesHouchesHandler:WeightOption VarNegWeight
set LesHouchesHandler:Weighted On
set LesHouchesHandler:WeightNormalization CrossSection
set LesHouchesHandler:EventNumbering LHE
set LesHouchesHandler:CascadeHandler {shower}
set LesHouchesHandler:HadronizationHandler /Herwig/Hadronization/ClusterHadHandler
set LesHouchesHandler:DecayHandler /Herwig/Decays/DecayHandler

{beam_settings}

cd /Herwig/Generators
set EventGenerator:EventHandler /Herwig/EventHandlers/LesHouchesHandler
{event_count}set EventGenerator:RandomNumberGenerator:Seed {seed}
set EventGenerator:DebugLevel 0

# Add analyses or output here, for example:
# read snippets/HepMC.in
# set /Herwig/Analysis/HepMC:PrintEvent 100000000

saverun {run} /Herwig/Generators/EventGenerator
"""


def input_file(name: str, prologue: Prologue, model: str) -> str:
    """The input file for the subevent file `name`, which lies in the same folder."""
    header = SampleHeader.read(prologue)
    handler, settings = MODELS[model]
    if (scheme := read_matching(prologue).scheme) not in ("none", "powheg"):
        _warn(
            f"Herwig's input file has no settings for this sample's matching ({scheme}), and "
            "counts emissions twice without them: add those of Herwig's examples LHE-*.in"
        )
    stem = re.sub(r"(\.lhe)?(\.gz)?$", "", name)
    return _TEMPLATE.format(
        run=re.sub(r"[^A-Za-z0-9_.-]|^[.-]", "_", stem) or "subevents",
        shower=handler,
        shower_settings=settings,
        file_setting=_file_setting(name),
        beam_settings="\n".join(_beam_settings(prologue.init.beams, handler)),
        event_count=f"set EventGenerator:NumberOfEvents {header.events}\n" if header else "",
        # The files of a sample, and samples in one folder, must not share their random numbers.
        seed=1 + zlib.crc32(f"{name!a} {header.seed if header else 0}".encode()) % 900_000_000,
    )


def _file_setting(name: str) -> str:
    """ThePEG has no quoting, and hands names that end in `|`, `.gz` or `.bz2` to a shell."""
    if re.fullmatch(r"[\w.+,@%=:-]+", name):
        return f"set LesHouchesReader:FileName ./{name}"
    _warn(
        f"Herwig may take part of the name {name!a} for a command: rename the file to letters, "
        "digits and '._-', and set FileName in its input file"
    )
    return "# Rename the event file to letters, digits and '._-', and name it here:\n" + (
        "# set LesHouchesReader:FileName ./subevents.lhe.gz"
    )


def _beam_settings(beams: tuple[int, int], shower: str) -> list[str]:
    hadrons = [abs(beam) == _PROTON for beam in beams]
    if unknown := [b for b in beams if abs(b) != _PROTON and b not in _LEPTON_BEAMS]:
        _warn(
            f"Herwig's input file is complete only for proton and lepton beams: set up the beam "
            f"{unknown[0]} in it before running"
        )
    extractor = f"/Herwig/Partons/{'PP' if all(hadrons) else 'EE'}Extractor"
    lines = [
        "# A proton has Herwig's default parton densities. Any other beam enters whole.",
        f"set LesHouchesHandler:PartonExtractor {extractor}",
    ]
    for beam, hadron, side, place in zip(beams, hadrons, "AB", ("First", "Second"), strict=True):
        density = "/Herwig/Partons/" + ("HardLOPDF" if hadron else "NoPDF")
        lines += [
            f"set LesHouchesReader:PDF{side} {density}",
            f"set {extractor}:{place}PDF {density}",
        ]
        if not hadron:
            lines.append(f"set {shower}:PDF{side} NULL")
        if beam in _LEPTON_BEAMS:
            lines.append(f"set /Herwig/Particles/{_LEPTON_BEAMS[beam]}:PDF {density}")
    if not all(hadrons):
        lines.append(f"set {shower}:MPIHandler NULL")
    return lines


def _warn(message: str) -> None:
    warnings.warn(message, DipoleGraphsWarning, stacklevel=3)
