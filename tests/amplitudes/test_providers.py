"""Amplitude plugins, found through real entry points, and the example of one."""

import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from collisions import STABLE, dot, evaluate, pole_masses, random_points, soft_limit_ratio
from numpy.testing import assert_allclose

import dipolegraphs
from dipolegraphs.amplitudes import UnsupportedProcess, lookup, providers

EXAMPLE = Path(__file__).parents[2] / "examples" / "higgs_gluons"


def forget_plugins():
    for cached in (providers._providers, providers.provided_process, lookup._find):
        cached.cache_clear()
    sys.modules.pop("trial_plugin", None)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put a distribution with these entry points on the path, as an installer would."""

    def put(entries, source=""):
        info = tmp_path / "trial-1.dist-info"
        info.mkdir()
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: trial\nVersion: 1\n")
        lines = [f"{name} = {target}" for name, target in entries.items()]
        (info / "entry_points.txt").write_text("\n".join(["[dipolegraphs.amplitudes]", *lines]))
        (tmp_path / "trial_plugin.py").write_text(f"import numpy as np\n{source}")
        monkeypatch.syspath_prepend(tmp_path)
        forget_plugins()

    yield put
    forget_plugins()


@pytest.fixture
def higgs_gluons(install, monkeypatch):
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    monkeypatch.syspath_prepend(EXAMPLE)
    install(project["entry-points"]["dipolegraphs.amplitudes"])


@pytest.mark.usefixtures("higgs_gluons")
def test_example_gives_the_known_higgs_plus_jet():
    momenta = random_points(pole_masses("g g > g h"))
    s, t, u = (2 * dot(momenta[:, i], momenta[:, j]) for i, j in ((0, 1), (0, 2), (1, 2)))
    coupling = STABLE.alpha_s**2 * np.sqrt(2) * STABLE.fermi_constant / (3 * np.pi) ** 2
    shape = (STABLE.mh**8 + s**4 + t**4 + u**4) / (s * t * u)
    result = evaluate("g g > g h", momenta)
    assert result.process.provider == "higgs-gluons"
    assert_allclose(result.born, 4 * np.pi * STABLE.alpha_s * 24 * coupling * shape, rtol=1e-11)
    assert_allclose(result.b[:, 0, 1:3], 1.5, rtol=1e-12)


@pytest.mark.usefixtures("higgs_gluons")
@pytest.mark.parametrize("name", ["g g > h g", "g g > h g g"])
def test_example_has_the_soft_limit(name):
    assert_allclose(soft_limit_ratio(name), 1, rtol=1e-5)


@pytest.mark.usefixtures("higgs_gluons")
def test_example_lets_higgs_plus_two_jets_be_split():
    momenta = random_points(pole_masses("g g > h g g"), events=1)
    expected = evaluate("g g > h g g", momenta).b[0]
    split = dipolegraphs.split_momenta(
        [21, 21, 25, 21, 21], momenta[0] * np.sign(momenta[0, :, :1])
    )
    assert split.kept is None
    assert_allclose(split.b, expected, atol=1e-9)


@pytest.mark.usefixtures("higgs_gluons")
def test_what_a_plugin_declines_is_left_to_the_recursion():
    assert evaluate("g g > g g", random_points(np.zeros(4))).process.provider is None
    with pytest.raises(UnsupportedProcess):
        evaluate("g g > h h", random_points(pole_masses("g g > h h")))


def test_a_plugin_may_replace_built_in_amplitudes(install):
    """A colour-singlet exchange: the one string of each quark ends on its own antiquark."""
    source = """
def provide(request):
    singlet = [all(request.ids[a] == -request.ids[b] for a, b in flow) for flow in request.flows]
    return lambda momenta, masses: np.tile(singlet, (len(momenta), 1, 1))
"""
    install({"singlet": "trial_plugin:provide"}, source)
    result = evaluate("u d > u d", random_points(np.zeros(4), events=2500))
    assert_allclose(result.born, 9)
    assert_allclose(result.b[-1], 4 / 3 * np.roll(np.eye(4), 2, axis=1), atol=1e-14)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("import no_such_module", "could not be loaded: ModuleNotFoundError"),
        ("provide = lambda request: 1 / 0", "failed on the request.*ZeroDivisionError"),
        ("provide = lambda request: 3", "must return a function or None"),
        ("provide = lambda request: lambda p, m: 1 / 0", "failed for.*ZeroDivisionError"),
        ("provide = lambda request: lambda p, m: 'text'", "failed for.*ValueError"),
        ("provide = lambda request: lambda p, m: np.ones((3, 6))", r"shape \(3, 6\)"),
        ("provide = lambda request: lambda p, m: np.ones((3, 2, 5))", r"\(3, any, 6\) is needed"),
    ],
)
def test_a_faulty_plugin_is_named(install, source, message):
    install({"faulty": "trial_plugin:provide"}, source)
    with pytest.raises(
        dipolegraphs.DipoleGraphsError, match=f"plugin 'faulty' .*{message}"
    ) as info:
        evaluate("g g > g g", random_points(np.zeros(4)))
    assert not isinstance(info.value, UnsupportedProcess)
