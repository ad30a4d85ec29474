import json
import urllib.error
import urllib.request
from pathlib import Path

import pytest

from serving import serving

ROOT = Path(__file__).parents[2]
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def test_chapter_0_is_served_on_loopback_and_the_token_cannot_be_turned_off():
    with serving(ROOT, "--IdentityProvider.token=") as server:
        assert server["hostname"] == "127.0.0.1"
        with DIRECT.open(f"{server['url']}?token={server['token']}") as page:
            assert "/lab/tree/notebooks/00-start-here.ipynb" in page.url
        address = server["url"] + "api/contents/notebooks/00-start-here.ipynb"
        with DIRECT.open(f"{address}?token={server['token']}") as reply:
            assert "Start here" in json.load(reply)["content"]["cells"][0]["source"]
        with pytest.raises(urllib.error.HTTPError, match="403"):
            DIRECT.open(address)


def test_another_address_is_refused(tmp_path):
    with pytest.raises(RuntimeError, match="loopback only"), serving(tmp_path, "--ip=127.0.0.2"):
        pass
