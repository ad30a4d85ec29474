"""The examples in docstrings use `rk`, as the notebooks do, and write into a `folder`."""

import pytest

import relkit


@pytest.fixture(autouse=True)
def _names_in_doctests(doctest_namespace, request):
    if isinstance(request.node, pytest.DoctestItem):
        doctest_namespace.update(rk=relkit, folder=request.getfixturevalue("tmp_path"))
