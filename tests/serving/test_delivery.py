"""The page's files come compressed, and a browser may keep them until they change."""

import gzip
import re
import shutil

import pytest

from benchmarks.update import PATH, request_body
from layouts import shell
from serving import dashboard, delivery

GZIP = {"Accept-Encoding": "gzip, deflate"}


@pytest.fixture(params=["/", "/bonds/"])
def site(request, tmp_path, monkeypatch):
    monkeypatch.setattr(delivery, "ASSETS", shutil.copytree(delivery.ASSETS, tmp_path / "assets"))
    return dashboard.build(request.param).test_client(), request.param


def files_of(client, prefix):
    page = client.get(prefix).text
    folder = re.search(r'name="files" content="([^"]*)"', page)[1]
    later = ["_dash-component-suites/plotly/package_data/plotly.min.js", "_grid/async-community.js"]
    return re.findall(r'(?:src|href)="([^"]*)"', page) + [folder + path for path in later]


def test_every_file_is_kept_for_good_and_unpacks_to_itself(site):
    client, prefix = site
    for address in files_of(client, prefix):
        plain, packed = client.get(address), client.get(address, headers=GZIP)
        assert address.startswith(prefix)
        assert "immutable" in packed.headers["Cache-Control"], address
        assert plain.content_encoding is None
        if len(plain.data) > 2000 and not address.endswith(".ico"):
            assert gzip.decompress(packed.data) == plain.data
            assert "Accept-Encoding" in packed.vary


def test_a_changed_file_gets_a_new_address_and_is_not_kept_under_the_old(site):
    client, prefix = site
    before = next(address for address in files_of(client, prefix) if "gate.js" in address)
    (delivery.ASSETS / "gate.js").write_text("// upgraded", encoding="utf-8")
    after = next(address for address in files_of(client, prefix) if "gate.js" in address)
    assert after != before
    assert client.get(after).text == "// upgraded"
    for address in (before, f"{prefix}assets/gate.js", prefix, f"{prefix}_dash-layout"):
        assert client.get(address).headers["Cache-Control"] == "no-cache", address


def test_an_unchanged_layout_is_not_sent_again(site):
    client, prefix = site
    tag = client.get(f"{prefix}_dash-layout", headers=GZIP).headers["ETag"]
    again = client.get(f"{prefix}_dash-layout", headers=GZIP | {"If-None-Match": tag})
    assert (again.status_code, again.data) == (304, b"")


def test_only_files_are_kept_under_the_stamp(site):
    client, prefix = site
    for path in ("_dash-layout", "health", "assets/absent.js"):
        found = client.get(f"{prefix}_files/{delivery.stamp()}/{path}")
        assert "immutable" not in found.headers.get("Cache-Control", ""), path


@pytest.mark.parametrize(("sender", "encoding"), [("127.0.0.1", None), ("192.0.2.1", "gzip")])
def test_a_reply_is_compressed_for_another_machine(site, sender, encoding):
    client, prefix = site
    reply = client.post(
        prefix + PATH,
        data=request_body(shell.opening_values() | {shell.PAGE: "learn"}),
        content_type="application/json",
        headers=GZIP,
        environ_base={"REMOTE_ADDR": sender},
    )
    assert reply.content_encoding == encoding
    assert b'"panels"' in (gzip.decompress(reply.data) if encoding else reply.data)
