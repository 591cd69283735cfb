import os
import subprocess
import sys
import threading
import zipfile
from pathlib import Path

import pytest
import requests

from site_builder.cli.server import open_server
from site_builder.errors import InputError

ROOT = Path(__file__).parents[2]


def test_the_wheel_carries_and_finds_its_assets(tmp_path):
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
    script = (
        "from site_builder.render.kit.assets import asset_folder\n"
        "print(asset_folder('static').parent)"
    )
    found = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assets = Path(found.strip())
    assert assets.is_relative_to(tmp_path)
    for file in (
        f for name in ("templates", "static", "locales") for f in ROOT.glob(f"{name}/**/*.*")
    ):
        assert (assets / file.relative_to(ROOT)).read_bytes() == file.read_bytes()


def test_help_imports_no_numerical_library():
    script = (
        "import sys; from site_builder.cli import main; main(['--help'], standalone_mode=False); "
        "sys.exit(str({'numpy', 'numba', 'pandas', 'plotly', 'pydantic'} & set(sys.modules)))"
    )
    result = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert ("estimate" in result.stdout, result.stderr) == (True, "set()\n")


def test_output_is_utf_8_whatever_the_code_page(tmp_path):
    command = [sys.executable, "-c", "from site_builder.cli import main; main()", "init", "東京"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert "東京" in subprocess.check_output(command, cwd=tmp_path, env=environment).decode()


def test_serve_listens_on_loopback_and_uses_the_404_page(tmp_path):
    with pytest.raises(InputError, match="rt-atlas build"):
        open_server(tmp_path, 0)
    (tmp_path / "index.html").write_text("front")
    (tmp_path / "404.html").write_text("lost")
    with open_server(tmp_path, 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        host, port = server.server_address
        replies = [requests.get(f"http://{host}:{port}/{path}", timeout=10) for path in ("", "no")]
        with pytest.raises(InputError, match="--port"):
            open_server(tmp_path, port)
        server.shutdown()
    assert host == "127.0.0.1"
    assert [(reply.status_code, reply.text) for reply in replies] == [(200, "front"), (404, "lost")]
