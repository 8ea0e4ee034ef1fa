"""Downloads by Hugging Face's own client, from a mock of its hub on loopback."""

import hashlib
import json
from contextlib import suppress
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread
from types import SimpleNamespace

import huggingface_hub
import pytest
from huggingface_hub import constants, file_download

from ltmr_core import InputError
from ltmr_core.models.catalogue import WEIGHTS, Model, text_model
from ltmr_core.models.loading import FOLDER_VARIABLE, download, is_at_hand
from ltmr_core.progress import share_done, watching

MODEL = Model("some/model", (WEIGHTS,), megabytes=1)
CONTENT = bytes(1_000_000)


@pytest.fixture
def hub(monkeypatch, tmp_path):
    """It offers Xet, as the real one does. `after_half` says what it does half-way through."""
    hub = SimpleNamespace(files={WEIGHTS: CONTENT}, status=200, asked=[], after_half=None)

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self):
            hub.asked.append(self.path)
            content = hub.files.get(self.path.partition("/resolve/")[2].partition("/")[2])
            self.send_response(404 if content is None else hub.status)
            digest = hashlib.sha256(content or b"").hexdigest()
            headers = {"X-Repo-Commit": "a" * 40, "ETag": digest, "X-Xet-Hash": digest}
            headers |= {
                "X-Xet-Refresh-Route": f"{address}/xet",
                "Content-Length": len(content or b""),
            }
            if content is None:
                headers["X-Error-Code"] = "EntryNotFound"
            for name, value in headers.items():
                self.send_header(name, str(value))
            self.end_headers()
            return content or b""

        def do_GET(self):
            content = self.do_HEAD()
            self.wfile.write(content[: len(content) // 2])
            rest = content[len(content) // 2 :]
            hub.after_half(self.wfile, rest) if hub.after_half else self.wfile.write(rest)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        address = f"http://127.0.0.1:{server.server_port}"
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        fetch = partial(huggingface_hub.hf_hub_download, endpoint=address, token=False)
        monkeypatch.setattr(huggingface_hub, "hf_hub_download", fetch)
        monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path))
        monkeypatch.setattr(constants, "HF_HUB_DISABLE_XET", False)
        monkeypatch.setattr(constants, "DOWNLOAD_CHUNK_SIZE", 100_000)
        monkeypatch.delenv(FOLDER_VARIABLE, raising=False)
        yield hub
        server.shutdown()


def test_a_download_goes_round_xet_and_leaves_it_on_for_others(hub):
    assert (download(MODEL) / WEIGHTS).read_bytes() == CONTENT
    assert is_at_hand(MODEL) and "/xet" not in hub.asked
    assert not constants.HF_HUB_DISABLE_XET


def test_a_model_comes_with_the_length_in_its_tokenizers_file(hub):
    model = text_model("some/model")
    hub.files = dict.fromkeys(model.files, b"{}") | {"tokenizer_config.json": b'{"length": 64}'}
    assert json.loads((download(model) / "tokenizer_config.json").read_text()) == {"length": 64}
    assert is_at_hand(model)


def test_a_refused_download_says_what_else_to_do(hub):
    hub.status = 403
    with pytest.raises(InputError, match=FOLDER_VARIABLE):
        download(MODEL)
    assert not is_at_hand(MODEL)


def test_a_cut_download_leaves_no_model(hub, monkeypatch):
    monkeypatch.setattr(constants, "DOWNLOAD_CHUNK_SIZE", 10 * len(CONTENT))
    monkeypatch.setattr(file_download, "time", SimpleNamespace(sleep=lambda _: None))
    hub.after_half = lambda *_: None
    with pytest.raises(InputError, match="could not be downloaded"):
        download(MODEL)
    assert not is_at_hand(MODEL)


def test_a_hanging_download_reads_as_half_and_can_be_cancelled(hub):
    cancelled, hung_up = Event(), Event()

    def hang_then_send_without_end(connection, rest):
        cancelled.wait(60)
        with suppress(OSError):
            for _ in range(1000):
                connection.write(rest[:100_000])
            return
        hung_up.set()

    def cancel_half_way(stage):
        assert share_done() <= 0.5
        if share_done() == 0.5:
            raise KeyboardInterrupt

    hub.after_half = hang_then_send_without_end
    with pytest.raises(KeyboardInterrupt), watching(cancel_half_way):
        download(MODEL)
    cancelled.set()
    assert hung_up.wait(60) and not is_at_hand(MODEL)
