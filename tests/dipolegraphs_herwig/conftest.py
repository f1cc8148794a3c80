import pytest
from records import event, flat_points, write_lhe

# Weights declared and written in each way that ThePEG would miss or misread.
AWKWARD_HEADER = f"""\
<!-- the <init> block follows, and {"a long line " * 200} -->
<initial_state> protons </initial_state>
<initrwgt><weight id="loose">outside any group</weight>
<weightgroup combine="envelope" name="scales">
<weight MUR="0.5" id="mu R=1/2">same</weight><weight id="2" MUR="2">same</weight>
<weight id="empty"/>
<weight id="long">
  {"x > y " * 300}
</weight>
</weightgroup></initrwgt>
"""
OTHER_TAGS = '<eventinfo>a</eventinfo>\n<scales muf="9"/>\n<clustering>\n</clustering>\n'
IDS = ("loose", "mu R=1/2", "2", "empty", "long")
RATIOS = (1.5, 2.0, 2.5, 3.0, 3.5)


@pytest.fixture(scope="session")
def awkward_ratios():
    """Each extra weight of `awkward`, over its event's weight."""
    return RATIOS


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """Twelve u d > u d events of two processes, whose mean weight is 2 pb."""
    events = []
    for number, momenta in enumerate(flat_points([0, 0], 12, least=0.1)):
        weight, process = (4.0, 7) if number % 3 == 0 else (1.0, 8)
        tags = [(501, 0), (502, 0), (502, 0), (501, 0)]
        text = event([2, 1, 2, 1], momenta, tags, weight=weight, process=process)
        values = [weight * ratio for ratio in RATIOS]
        if number % 2:
            weights = f"<weights>{' '.join(map(str, values))}</weights>"
        else:
            entries = (f'<wgt id="{i}">{value}</wgt>' for i, value in zip(IDS, values, strict=True))
            weights = f"<rwgt>{''.join(entries)}</rwgt>"
        text = text.replace("</event>", f"{OTHER_TAGS}{weights}</event>")
        events.append(text.replace("<event>", f'<event note="{"n" * 1500 * (number == 4)}">'))
    path = tmp_path_factory.mktemp("awkward") / "awkward.lhe"
    write_lhe(path, events, header=AWKWARD_HEADER)
    one_process = "-4 1\n1.0 0.0 1.0 1\n"
    assert one_process in path.read_text()
    path.write_text(path.read_text().replace(one_process, "-4 2\n1.3333 0 4 7\n0.6667 0 1 8\n"))
    return path
