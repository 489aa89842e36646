import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from goldvol.errors import InputError
from goldvol.files import sources as module
from goldvol.files.sources import Source, fetch_sources, list_sources, sources_present

CONTENT = {name: name.encode() * 5000 for name in ("a.csv", "b.csv", "c.csv", "d.csv")}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.lstrip("/")
        self.server.asked.append(name)
        body, fault = CONTENT[name], self.server.faults.get(name)
        if isinstance(fault, list):
            fault = fault.pop(0) if fault else None
        if fault == "dropped":
            return None
        if fault in ("absent", "busy"):
            return self.send_error(404 if fault == "absent" else 503)
        self.send_response(200)
        if fault != "short":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write({None: body, "corrupt": body[::-1]}.get(fault, body[:100]))

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("GOLDVOL_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.asked, running.faults, running.pauses = [], {}, []
        monkeypatch.setattr(module, "time", SimpleNamespace(sleep=running.pauses.append))
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


@pytest.fixture
def sources(server):
    address = f"http://127.0.0.1:{server.server_port}"
    return [
        Source(name, "test", "nobody", len(body), hashlib.sha256(body).hexdigest(), f"{address}/{name}")
        for name, body in CONTENT.items()
    ]


@pytest.fixture
def mirror(tmp_path):
    for name, body in CONTENT.items():
        (tmp_path / name).write_bytes(body)
    return tmp_path


def cached(sources):
    return {path.name: path.read_bytes() for path in sources[0].path.parent.iterdir()}


@pytest.mark.parametrize(
    ("fault", "message"),
    [("corrupt", "checksum"), ("short", "has 100 bytes"), ("cut off", "failed"), ("absent", "HTTP 404")],
)
def test_a_bad_download_is_refused_by_name_and_a_second_run_resumes(server, sources, fault, message):
    server.faults["b.csv"] = fault
    with pytest.raises(InputError, match=f"b.csv: .*{message}"):
        fetch_sources(sources)
    assert sorted(cached(sources)) == ["a.csv", "c.csv", "d.csv"]

    server.faults, server.asked = {}, []
    fetch_sources(sources)
    assert server.asked == ["b.csv"]
    assert cached(sources) == CONTENT


@pytest.mark.parametrize("faults", [["busy"], ["dropped", "cut off", "short"]])
def test_a_download_that_fails_by_chance_is_tried_again_after_longer_pauses(server, sources, faults):
    server.faults["b.csv"] = list(faults)
    fetch_sources(sources)
    assert cached(sources) == CONTENT
    assert server.asked.count("b.csv") == 1 + len(faults)
    assert [pause for pause in server.pauses if pause] == [1, 2, 4][: len(faults)]


def test_downloading_stops_at_the_third_failure(server, sources):
    server.faults = dict.fromkeys(CONTENT, "absent")
    with pytest.raises(InputError):
        fetch_sources(sources)
    assert len(server.asked) == 3


def test_a_file_damaged_in_the_cache_is_noticed_and_replaced(server, sources, monkeypatch):
    monkeypatch.setattr(module, "list_sources", lambda: sources)
    assert not sources_present()
    fetch_sources(sources)
    assert sources_present()
    sources[2].path.write_bytes(CONTENT["c.csv"][::-1])
    assert not sources_present()
    fetch_sources(sources)
    assert cached(sources) == CONTENT


def test_a_mirror_downloads_nothing_and_is_verified_even_when_the_cache_is_full(server, sources, mirror):
    fetch_sources(sources, mirror=mirror)
    assert cached(sources) == CONTENT
    (mirror / "d.csv").write_bytes(b"half")
    with pytest.raises(InputError, match=r"d\.csv: in the mirror, it has 4 bytes"):
        fetch_sources(sources, mirror=mirror)
    assert server.asked == []


def test_a_file_that_the_mirror_lacks_is_named(server, sources, mirror):
    (mirror / "a.csv").unlink()
    with pytest.raises(InputError, match=r"a\.csv: in the mirror, it is absent"):
        fetch_sources(sources, mirror=mirror)
    assert server.asked == []


def test_every_listed_source_is_pinned_to_a_commit_and_a_checksum():
    listed = list_sources()
    assert len({source.file for source in listed}) == len(listed) >= 27
    assert all(len(source.sha256) == 64 and len(source.url.split("/")[5]) == 40 for source in listed)
