import doctest
import importlib
import pkgutil

import pytest


@pytest.mark.parametrize("package", ["dipolegraphs.colour", "dipolegraphs.graphs"])
def test_the_examples_in_docstrings(package):
    modules = pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}.")
    results = [doctest.testmod(importlib.import_module(module.name)) for module in modules]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
