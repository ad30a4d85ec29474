import os

import pytest

import browsing


@pytest.fixture(scope="module")
def browser():
    if not os.environ.get("RELKIT_FULL_TESTS"):
        pytest.importorskip("playwright", reason="the browser tests need playwright")
        if browsing.CHROMIUM is None:
            pytest.skip("the browser tests need chromium on PATH")
    with browsing.chromium() as chromium:
        yield chromium
