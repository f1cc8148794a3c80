"""Decays of a coloured particle into two coloured ones, such as a squark's into a gluino.

The default shower's matrix-element corrections give these up to 17% more or less soft radiation
than their Casimirs do, so the hook must do without them. Pythia leaves them out for particles with
two different mothers, and has no other switch for single decays.
"""

from typing import Any

_INCOMING = 21  # status code
_MARK = 1  # the first beam, as a second mother


def all_coloured(particles: int, partons: int) -> bool:
    """Whether a decay with so many particles and partons, its mother included, is one of them."""
    return particles == partons == 3


class Uncorrected:
    """Gives the products of such decays a second mother, for as long as the shower runs."""

    def __init__(self) -> None:
        self._marked: set[int] = set()

    def mark(self, process: Any) -> None:
        for entry in range(5, process.size()):
            mother = process.at(entry)
            if mother.status() >= 0 or not mother.colType() or mother.statusAbs() == _INCOMING:
                continue
            products = [process.at(product) for product in mother.daughterList()]
            if all_coloured(1 + len(products), 1 + sum(bool(p.colType()) for p in products)):
                for product in products:
                    product.mother2(_MARK)
                    self._marked.add(product.id())

    def restore(self, *records: Any) -> None:
        for record in records if self._marked else ():
            for particle in map(record.at, range(5, record.size())):
                if particle.mother2() == _MARK and particle.id() in self._marked:
                    particle.mother2(0)
        self._marked.clear()
