"""What the first pass finds out from the events alone."""

import pytest
from pythia_samples import two_to_two, write_events

from dipolegraphs import split_file


@pytest.mark.filterwarnings("ignore::dipolegraphs.DipoleGraphsWarning")
@pytest.mark.parametrize(("partons", "kept"), [(" 1 ", 3), (" -1 ", 0)])
def test_an_fxfx_sample_without_its_cards_is_kept(partons, kept, tmp_path):
    lines = two_to_two((2, 1, 2, 1), ("501 0", "502 0", "502 0", "501 0"))
    path = write_events(tmp_path / "in.lhe", [(f" npNLO='{partons}'", lines)] * 3)
    path.write_text(path.read_text().replace("4 1 2 100", "4 1 -2 100", 1))
    reasons = split_file(path, tmp_path / "out.lhe").total.kept
    assert sum(reasons.values()) == kept
    assert all("FxFx" in reason for reason in reasons)
