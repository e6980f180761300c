"""Every request here goes to a server that the test itself starts on loopback."""

import threading
import time
from datetime import date
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from support import Study

from windmatch import InputError
from windmatch.config.sites import Ndawn
from windmatch.readers.sites import ndawn_download
from windmatch.synthetic.ndawn_export import draw_export

EXPORT = draw_export(years=1).encode()
YEAR = date(2000, 1, 1), date(2000, 12, 31)


@pytest.fixture
def server(monkeypatch):
    """Gives the queued `answers` in turn, then the export."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            running.asked.append(self.path)
            status, body = running.answers.pop(0) if running.answers else (200, EXPORT)
            if status == "hang":
                return time.sleep(1)
            self.send_response(200 if status == "cut" else status)
            self.send_header("Content-Length", str(len(EXPORT if status == "cut" else body)))
            self.end_headers()
            return self.wfile.write(body)

        def log_message(self, *_):
            pass

    monkeypatch.setattr(ndawn_download, "FIRST_PAUSE_S", 0)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.asked, running.answers, running.url = [], [], f"http://127.0.0.1:{running.server_port}/table.csv"
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield running
        running.shutdown()


def download(server, folder, **settings):
    ndawn_download.download_export(Ndawn(station=9, url=server.url, **settings), *YEAR, folder / "export.csv")
    return (folder / "export.csv").read_bytes()


def test_queries_are_those_of_public_clients(server, tmp_path):
    download(server, tmp_path / "a")
    download(server, tmp_path / "b", interval="hourly")
    period = "begin_date=2000-01-01&end_date=2000-12-31"
    assert server.asked == [
        f"/table.csv?station=9&variable=ddws&variable=ddwd&ttype=daily&{period}",
        f"/table.csv?station=9&ttype=hourly&{period}",
    ]


def test_passing_failures_are_retried(server, tmp_path):
    server.answers = [(503, b"busy"), ("hang", b""), ("cut", EXPORT[:2000])]
    assert download(server, tmp_path, timeout_s=0.3) == EXPORT
    assert len(server.asked) == 4


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ([(200, b"\n<!DOCTYPE html><title>Error</title>")], "a web page"),
        ([(200, b"Invalid station")], "no wind speed column"),
        ([(200, draw_export(first_year=2010, years=1).encode())], "no wind within the period"),
        ([(200, b"".join(EXPORT.splitlines(keepends=True)[:-200]))], "from 2000-01-01 to 2000-06-14 only"),
        ([(404, b"")], "1 attempts.*404"),
        ([(500, b"")] * 4, "4 attempts"),
    ],
)
def test_bad_answers_are_refused_and_not_kept(server, tmp_path, answers, message):
    server.answers = list(answers)
    with pytest.raises(InputError, match=message):
        download(server, tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_workflow_never_fetches_the_same_export_twice(server, tmp_path):
    site = {"ndawn": {"station": 9, "url": server.url}, "start": "2000-01-01", "end": "2000-12-31", "synthetic": True}
    study = Study(tmp_path, {"sites": {"a": site, "b": site | {"roughness_m": 0.3}}})
    targets = ["results/sites/a/records.nc", "results/sites/b/records.nc"]
    study.run(*targets)
    study.run(*targets, "--forceall")
    assert len(server.asked) == 1
    assert study.result("sites/b/records.nc").sizes["time"] == 366
