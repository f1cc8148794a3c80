"""The record as read from memory, against Pythia's own accessors."""

import numpy as np
import pytest
import pythia8mc

from dipolegraphs_pythia import ShowerError
from dipolegraphs_pythia.memory import Record
from dipolegraphs_pythia.particles import Particles


def by_calls(event, names):
    return [[getattr(line, name)() for name in names.split()] for line in event.particles()]


def test_every_number_of_an_event_is_pythias():
    pythia = pythia8mc.Pythia("", False)
    for line in "Print:quiet = on", "HardQCD:hardbbbar = on", "PartonLevel:MPI = off":
        pythia.readString(line)
    assert pythia.init()
    assert pythia.next()
    event, particles = pythia.event, Particles.of(pythia)
    codes = by_calls(event, "id status mother1 mother2 daughter1 col acol")
    momenta, positions = by_calls(event, "px py pz e m"), by_calls(event, "xProd yProd zProd tProd")
    assert pythia.next()  # The copy outlives its event.
    names = "ids status first_mothers last_mothers first_daughters colours anticolours"
    assert np.transpose([getattr(particles, name) for name in names.split()]).tolist() == codes
    assert particles.momenta.tolist() == momenta
    assert particles.positions.tolist() == positions
    assert np.any(positions)


def test_a_record_is_followed_as_it_grows_and_moves():
    event = pythia8mc.Event()
    record = Record(event)
    for entry in range(1000):
        event.append(21, 51, entry, 0, 0, 0, 101, entry, 1.0, 2.0, 3.0, float(entry), 0.5, 7.0)
        record.refresh()
        assert len(record) == entry + 1
        assert record.parton(entry) == (21, 101, entry, 1.0, 2.0, 3.0, entry, 0.5)
    assert (record.status[999], record.mothers[999], record.scales[999]) == (51, 999, 7.0)
    with pytest.raises(ValueError, match="read-only"):
        record.momenta[0] = 0


def test_an_object_of_other_bindings_is_not_looked_into():
    class Event:
        pass

    with pytest.raises(ShowerError, match="this build of pythia8mc"):
        Record(Event())
