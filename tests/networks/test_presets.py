"""Presets, with a made-up data set that a server on loopback hands out."""

import gzip
import io
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from swaylab import Context, SwaylabError
from swaylab_plugins.networks import download
from swaylab_plugins.networks.presets import Preset

DATA = b"% asym\n1 2\n2 3\n4 4\n"


def archive(content):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:bz2") as tar:
        for name in ("toy/README.toy", "toy/meta.toy", "../out.toy"):
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return data.getvalue()


@pytest.fixture
def server():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            site.requests += 1
            if self.path == "/second.txt.gz":
                site.body, site.status = gzip.compress(b"1 2 10\n2 1 11\n2 3 12\n"), 200
            self.send_response(site.status)
            self.send_header("Content-Length", str(len(site.body) + site.missing))
            self.end_headers()
            self.wfile.write(site.body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as site:
        site.body, site.status, site.missing, site.requests = archive(DATA), 200, 0, 0
        thread = threading.Thread(target=site.serve_forever, args=[0.01])
        thread.start()
        yield site
        site.shutdown()
        thread.join()


@pytest.fixture
def toy(server, tmp_path, monkeypatch):
    monkeypatch.setenv("SWAYLAB_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    class Toy(Preset):
        file, citation = "out.toy", "Nobody 2000."
        address = f"http://127.0.0.1:{server.server_port}/toy.tar.bz2"
        voters, pairs = 3, 2

    return Toy()


def test_a_missing_data_set_says_how_to_get_it_and_connects_nowhere(toy, server):
    with pytest.raises(SwaylabError, match=r"swaylab fetch toy.*SWAYLAB_DATA.*out\.toy"):
        toy.load(Context())
    assert server.requests == 0


def test_fetch_stores_one_file_once_and_cites_it(toy, server, tmp_path):
    path = tmp_path / "data" / "out.toy"
    for message in toy.fetch(Context()), toy.fetch(Context()):
        assert str(path) in message
        assert "Nobody 2000." in message
    assert sorted(tmp_path.rglob("*")) == [path.parent, path]
    assert (path.read_bytes(), toy.inputs(), server.requests) == (DATA, [path], 1)
    network = toy.load(Context())
    assert (network.ids, network.arcs) == (("1", "2", "3"), 4)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"status": 404}, "404"),
        ({"missing": 9}, "cut short"),
        ({"body": b"<html><p>Moved</p></html>"}, "not the published toy"),
        ({"body": archive(b"1 2\n")}, "has 2 voters and 1 edges"),
        ({"body": bytes(2000)}, "more than 1,000 bytes"),
    ],
)
def test_a_bad_download_leaves_nothing(toy, server, tmp_path, monkeypatch, fault, message):
    monkeypatch.setattr(download, "LARGEST", 1000)
    vars(server).update(fault)
    with pytest.raises(SwaylabError, match=message):
        toy.fetch(Context())
    assert not list(tmp_path.iterdir())


def test_an_archive_saved_by_hand_is_read_and_checked(toy, tmp_path):
    path = tmp_path / "data" / "toy.tar.bz2"
    path.parent.mkdir()
    path.write_bytes(archive(DATA))
    assert toy.load(Context()).voters == 3
    path.write_bytes(archive(DATA + b"3 1\n"))
    with pytest.raises(SwaylabError, match="3 edges, but the published toy has 3 and 2"):
        toy.load(Context())


@pytest.mark.parametrize("fault", [{"status": 404}, {"body": b"<html><p>For sale</p></html>"}])
def test_fetch_turns_to_the_second_source(toy, server, fault):
    vars(server).update(fault)
    type(toy).second, context = (f"http://127.0.0.1:{server.server_port}/second.txt.gz",), Context()
    assert "Saved toy" in toy.fetch(context)
    assert "second.txt.gz" in context.notes[0]
    assert (toy.load(Context()).arcs, server.requests) == (4, 2)
