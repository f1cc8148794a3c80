from collections import Counter

from records import ROOT

MOST_MODULES = 18


def test_no_folder_of_source_is_crowded():
    packages = [file.parent for file in ROOT.glob("*/__init__.py")] + [ROOT / "plugins"]
    modules = Counter(
        file.parent.relative_to(ROOT).as_posix()
        for package in packages
        for file in package.rglob("*.py")
        if not file.name.startswith("__")
    )
    assert {"dipolegraphs/colour", "lhe_io/read", "plugins/dipolegraphs_pythia"} <= set(modules)
    assert {folder: count for folder, count in modules.items() if count > MOST_MODULES} == {}
