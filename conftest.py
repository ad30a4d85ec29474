"""The examples in docstrings use `rk`, as the notebooks do, and write into a `folder`."""

import pytest

import relkit


@pytest.fixture(autouse=True)
def _names_in_doctests(doctest_namespace, tmp_path):
    doctest_namespace.update(rk=relkit, folder=tmp_path)
