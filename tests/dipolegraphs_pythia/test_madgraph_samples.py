import numpy as np
import pytest
from pythia_samples import first_events

from dipolegraphs import split_file
from dipolegraphs_pythia import shower
from lhe_io import Reader


@pytest.mark.parametrize(
    "name", ["ee_jjjj", "gg_gggg", "pp_epemjj", "pp_jjj", "pp_ttx_decayed", "pp_ttxj"]
)
@pytest.mark.parametrize("scheme", ["matched", "exact"])
def test_samples_reach_hadrons(shared, tmp_path, name, scheme):
    source = first_events(
        shared / "samples" / "madgraph" / f"{name}.lhe.gz", 4, tmp_path / "in.lhe"
    )
    split_file(source, tmp_path / "out.lhe", scheme=scheme, strict=True)
    with Reader(source) as reader:
        weights = [event.weight for event in reader.events()]
    for born, weight in zip(shower(tmp_path / "out.lhe", mpi=False), weights, strict=True):
        assert sum(each.weight for each in born.subevents) == pytest.approx(weight)
        for each in born.subevents:
            assert not np.isin(abs(each.pdg_ids), [1, 2, 3, 4, 5, 6, 21]).any()
