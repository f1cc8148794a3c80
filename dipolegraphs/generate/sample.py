"""From a process and an energy to a sample of unweighted Born events."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from dipolegraphs.amplitudes import Model
from dipolegraphs.errors import SettingsError
from dipolegraphs.generate.channels import Channel, find_channels, incoming_ids, read_process
from dipolegraphs.generate.defaults import DEFAULT_CUTS, DEFAULT_OVERWEIGHT
from dipolegraphs.generate.integrand import Integrand
from dipolegraphs.generate.unweighting import Report, Unweighted, train, unweight
from dipolegraphs.models.fields import BOTTOM


@dataclass(frozen=True, kw_only=True)
class Request:
    """What to generate. `cuts` replace entries of `DEFAULT_CUTS`; without `scale` it is dynamic."""

    process: str
    energy: float
    events: int
    seed: int = 0
    model: Model = field(default_factory=Model)
    cuts: Mapping[str, float] = field(default_factory=dict)
    scale: float | None = None
    overweight: float = DEFAULT_OVERWEIGHT


@dataclass(frozen=True)
class Sample:
    """`request` is as carried out, with all its cuts. `ids` has the particles of each event."""

    request: Request
    process_id: int
    channels: list[Channel]
    events: Unweighted
    ids: list[tuple[int, ...]]


def generate(request: Request, report: Report = lambda *_: None) -> Sample:
    """Integrate the process and unweight it. The same request gives the same events."""
    line = read_process(request.process)
    model = request.model
    if BOTTOM in map(abs, incoming_ids(line)):
        model = replace(model, mb=0.0)
    request = replace(
        request, process=line.text, model=model, cuts={**DEFAULT_CUTS, **request.cuts}
    )
    channels = find_channels(line, model)
    threshold = min(sum(channel.masses[2:]) for channel in channels)
    channels = [channel for channel in channels if sum(channel.masses[2:]) < request.energy]
    if not channels:
        raise SettingsError(f"'{line.text}' needs an energy above {threshold:g} GeV")

    rng = np.random.default_rng(request.seed)
    integrands = [Integrand(channel, request.energy, model, request.cuts) for channel in channels]
    shares = train(integrands, request.events, rng, report)
    events = unweight(integrands, shares, request.events, request.overweight, rng, report)
    choices = rng.integers(np.array([len(c.flavours) for c in channels])[events.channels])
    ids = [channels[c].flavours[k] for c, k in zip(events.channels, choices, strict=True)]
    return Sample(request, line.id, channels, events, ids)
