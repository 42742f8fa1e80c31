import hashlib
import socket
import time
from http.server import SimpleHTTPRequestHandler

import pytest

import seirweb
from seirweb.sources import downloads, fetching

FILES = {"a.csv": b"synthetic\n" * 50_000, "b.csv": b"also synthetic\n"}


@pytest.fixture
def origin(tmp_path, monkeypatch, serve_folder):
    """A manifest of synthetic files, pinned to a loopback server."""
    folder = tmp_path / "origin"
    folder.mkdir()
    url, requests = serve_folder(folder)
    rows = {}
    for name, content in FILES.items():
        (folder / name).write_bytes(content)
        rows[name] = {"url": f"{url}/{name}", "sha256": hashlib.sha256(content).hexdigest()}
        rows[name] |= {"bytes": str(len(content)), "publisher": "test", "licence": "none"}
    monkeypatch.setattr(downloads, "manifest", lambda: rows)
    monkeypatch.delenv("SEIRWEB_DATA_SOURCE")
    monkeypatch.setattr(fetching, "PAUSES", (0, 0, 0))
    return folder, url, requests


def states():
    return [file.state for file in seirweb.data_status()]


def test_nothing_is_downloaded_unasked_or_twice(origin):
    _, _, requests = origin
    assert states() == ["missing", "missing"]
    assert downloads.find("a.csv") is None
    assert requests == []
    seirweb.fetch_data()
    seirweb.fetch_data()
    assert requests == ["/a.csv", "/b.csv"]
    assert downloads.find("a.csv").read_bytes() == FILES["a.csv"]


@pytest.mark.usefixtures("origin")
def test_progress_climbs_to_the_total():
    seen = []
    seirweb.fetch_data(progress=lambda done, total: seen.append(done / total))
    assert seen == sorted(seen)
    assert seen[0] < 0.5
    assert seen[-1] == 1


@pytest.mark.parametrize("kind", [0, 1], ids=["folder", "address"])
def test_another_copy_will_do(origin, kind):
    seirweb.fetch_data(origin[kind])
    assert states() == ["downloaded", "downloaded"]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [(lambda path: path.write_bytes(b"cut short"), "SHA-256"), (lambda path: path.unlink(), "404")],
)
def test_a_bad_file_leaves_nothing_behind_and_the_rest_is_kept(origin, home, spoil, cause):
    spoil(origin[0] / "a.csv")
    with pytest.raises(seirweb.InputError, match=f"a.csv.*{cause}.*--from"):
        seirweb.fetch_data()
    assert [path.name for path in (home / "downloads").iterdir()] == ["b.csv"]


@pytest.mark.usefixtures("origin")
def test_no_connection_is_said_plainly():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(seirweb.InputError, match="the connection failed"):
            seirweb.fetch_data(f"http://127.0.0.1:{deaf.getsockname()[1]}")


def test_a_busy_server_is_tried_again_after_growing_pauses(origin, monkeypatch):
    answers, pauses, serve = [503, 429], [], SimpleHTTPRequestHandler.do_GET
    monkeypatch.setattr(
        SimpleHTTPRequestHandler,
        "do_GET",
        lambda self: self.send_error(answers.pop()) if answers else serve(self),
    )
    monkeypatch.setattr(fetching, "PAUSES", (1, 2, 4))
    monkeypatch.setattr(time, "sleep", pauses.append)
    seirweb.fetch_data()
    assert (states(), pauses) == (["downloaded", "downloaded"], [1, 2])


@pytest.mark.parametrize(
    ("source", "proxy", "cause"),
    [
        ("https://{server}", "", "TLS"),
        ("htp://{server}", "", "is not valid"),
        ("http://127.0.0.1:port", "", "is not valid"),
        ("http://{server}", "http://ann:secret@127.0.0.1:port", "proxy"),
        ("http://{server}", "http://ann:secret@{deaf}", "the proxy cannot be used"),
    ],
)
def test_a_failure_is_given_its_real_cause(origin, monkeypatch, source, proxy, cause):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        places = {"server": origin[1].removeprefix("http://")}
        places["deaf"] = f"127.0.0.1:{deaf.getsockname()[1]}"
        for name in ("http_proxy", "https_proxy", "all_proxy", "no_proxy"):
            monkeypatch.delenv(name, raising=False)
            monkeypatch.delenv(name.upper(), raising=False)
        monkeypatch.setenv("http_proxy", proxy.format(**places))
        with pytest.raises(seirweb.InputError, match=f"{cause}.*by hand") as failed:
            seirweb.fetch_data(source.format(**places))
    assert not any(word in str(failed.value) for word in ("SHA", "secret", "b.csv"))


def test_a_mirror_is_read_in_place_but_only_if_its_hash_is_right(origin, monkeypatch):
    folder, _, requests = origin
    monkeypatch.setenv("SEIRWEB_DATA_MIRROR", str(folder))
    seirweb.fetch_data()
    assert requests == []
    assert downloads.find("a.csv") == folder / "a.csv"
    (folder / "a.csv").write_bytes(b"edited")
    assert states() == ["damaged", "mirror"]
    with pytest.raises(seirweb.InputError, match="not the pinned file"):
        downloads.require("a.csv", "This")


def test_a_damaged_download_is_fetched_again(origin, home):
    seirweb.fetch_data()
    (home / "downloads" / "b.csv").write_bytes(b"damaged")
    seirweb.fetch_data()
    assert origin[2].count("/b.csv") == 2
    assert states() == ["downloaded", "downloaded"]


@pytest.mark.usefixtures("mirror")
def test_the_manifest_pins_the_real_files():
    assert set(states()) == {"mirror"}
