"""Fetching the measured track, against a server on this computer, and the twin that stands in for it."""

import hashlib
import http.server
import io
import threading

import numpy as np
import pytest
from pytest import approx
from scipy import integrate
from scipy.io import savemat

from dsctrw_lesson import data
from dsctrw_lesson.data import _colloid

MADE_UP = {"x": [0.0, 0.5, 0.25], "y": [1.0, 2.0, 4.0], "z": [11.0, 11.5, 11.25]}


@pytest.fixture
def server(monkeypatch, tmp_path):
    """Pin a made-up file in place of the real one, and serve it. `reply` is the status and the content."""
    savemat(file := io.BytesIO(), MADE_UP)

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            served.requests += 1
            self.send_response(served.reply[0])
            self.end_headers()
            self.wfile.write(served.reply[1])

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as served:
        served.reply, served.requests = (200, file.getvalue()), 0
        monkeypatch.setattr(_colloid, "URL", f"http://127.0.0.1:{served.server_port}/data_graphs.mat")
        monkeypatch.setattr(_colloid, "SHA256", hashlib.sha256(file.getvalue()).hexdigest())
        monkeypatch.setattr(_colloid, "cached", lambda: tmp_path / "cache" / "data_graphs.mat")
        monkeypatch.delenv("DSCTRW_COLLOID", raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=served.serve_forever, args=[0.01]).start()
        yield served
        served.shutdown()


def test_the_track_is_downloaded_once_and_credited_each_time(server, capfd):
    for _ in range(2):
        track = data.colloid()
        assert track[["x", "y", "height"]].to_numpy().T.tolist() == list(MADE_UP.values())
        assert "Lavaud" in track.attrs["source"]
        assert capfd.readouterr() == (_colloid.CREDIT + "\n", "")
    assert server.requests == 1


def test_a_spoilt_cache_is_fetched_again(server):
    data.colloid()
    _colloid.cached().write_bytes(b"spoilt")
    assert data.colloid().x.tolist() == MADE_UP["x"]


@pytest.mark.parametrize("reply", [(200, b"<p>Log in to use this network</p>"), (503, b"")])
def test_a_failed_download_gives_one_message_and_a_twin_only_if_asked(server, reply, capfd):
    server.reply = reply
    with pytest.raises(OSError, match=r"could not be downloaded(?s:.*)colloid_twin"):
        data.colloid()
    assert "SIMULATED" in data.colloid(or_twin=True).attrs["source"]
    printed, errors = capfd.readouterr()
    assert printed.count("could not be downloaded") == 1 and "Lavaud" not in printed and not errors
    assert not _colloid.cached().exists()


def test_a_local_copy_needs_no_network_and_must_be_the_right_file(server, tmp_path, monkeypatch):
    (copy := tmp_path / "Mes études.mat").write_bytes(server.reply[1])
    assert data.colloid(copy).y.tolist() == MADE_UP["y"]
    monkeypatch.setenv("DSCTRW_COLLOID", str(copy))
    assert data.colloid().y.tolist() == MADE_UP["y"]
    copy.write_bytes(server.reply[1][:-1])
    with pytest.raises(ValueError, match="not the measured track"):
        data.colloid(or_twin=True)
    with pytest.raises(FileNotFoundError, match="absent"):
        data.colloid(tmp_path / "absent.mat", or_twin=True)
    monkeypatch.setenv("DSCTRW_COLLOID", "offline")
    assert "SIMULATED" in data.colloid(or_twin=True).attrs["source"]
    assert server.requests == 0


def test_the_twin_obeys_boltzmann_and_faxen():
    twin = data.colloid_twin(1_500_000, rng=3)
    gap = twin.height.to_numpy() - 1.516
    assert gap.min() >= 0.02
    assert (gap.mean(), gap.std()) == approx((0.57, 0.55), rel=0.1)  # 2,000 memory times give about 3%

    def faxen(gap):
        return 0.14 * np.polyval([-1 / 16, -45 / 256, 1 / 8, 0, -9 / 16, 1], 1.516 / (1.516 + gap))

    squares = np.diff(twin.x) ** 2 + np.diff(twin.y) ** 2
    for low, high in [(0, 0.1), (0.4, 0.5), (2, 3)]:
        there = (low < gap[1:]) & (gap[1:] < high)
        assert squares[there].mean() * 15 == approx(faxen(gap[1:][there]).mean(), rel=0.025)
    mean, _ = integrate.quad(lambda u: faxen(0.02 + 0.55 * u) * np.exp(-u), 0, np.inf)
    assert squares.mean() * 15 == approx(mean, rel=0.025)
