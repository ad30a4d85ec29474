"""The examples in docstrings use `rk`, as the notebooks do."""

import pytest

import relkit


@pytest.fixture(autouse=True)
def _rk_in_doctests(doctest_namespace):
    doctest_namespace["rk"] = relkit
