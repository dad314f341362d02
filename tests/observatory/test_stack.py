import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from urllib.request import urlopen

import psutil
import pytest

from tests.support.commands import write_tables
from tests.support.data import ROOT
from tests.support.stack import Stack, alive, eventually, nido
from tests.support.synthetic import catalogue


@pytest.mark.slow
def test_data_outlive_a_kill_and_stopping_leaves_no_process(home, tmp_path):
    deep = Path(home) / ("a folder with spaces and a name too long for a socket " * 2).strip()
    picks, *others = write_tables(tmp_path, catalogue()[0])
    assert "Imported 3 events, 60 picks" in nido("import", picks, "--project", "My Network", home=deep).stdout
    assert not (deep / "postgres/postmaster.pid").exists()
    with Stack(deep) as killed:
        orphans = psutil.Process(killed.process.pid).children(recursive=True)
        killed.process.kill()
        killed.process.wait()
    with Stack(deep) as first:
        assert urlopen(f"{first.url}/healthz").status == 200
        assert nido("import", *others, "--project", "my-network", home=deep).returncode == 0
        second = nido("up", "--port", "0", home=deep)
        assert (second.returncode, "already running" in second.stderr) == (1, True)
        children = psutil.Process(first.process.pid).children(recursive=True)
        listening = {
            connection.laddr.ip
            for child in alive(children)
            for connection in child.net_connections()
            if connection.status == "LISTEN"
        }
        assert listening == {"127.0.0.1"}
        first.process.send_signal(signal.SIGINT)
        assert first.process.wait(60) == 0
    assert eventually(lambda: not alive(children + orphans), 10)
    exported = nido("export", "picks", "--project", "my-network", "--format", "csv", home=deep)
    assert exported.stdout == picks.read_text()


def test_the_services_are_closed_to_other_users(stack):
    folders = [
        Path(os.environ["NIDO_HOME"], name) for name in ("postgres", "postgres-socket", "broker-socket", "secrets")
    ]
    assert [folder.stat().st_mode & 0o077 for folder in folders] == [0] * 4


@pytest.mark.slow
def test_a_wheel_runs_outside_the_checkout(home, tmp_path):
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", tmp_path, ROOT], check=True)
    subprocess.run([*pip, "install", "--no-deps", "--target", tmp_path / "site", *tmp_path.glob("*.whl")], check=True)
    (tmp_path / "site/observatory/_assets/static/proof.txt").write_text("from the wheel")
    assert (tmp_path / "site/catalog/presets/chacana.csv").exists()
    assert (tmp_path / "site/observatory/demo/chacana-stations.csv").exists()
    # The kernels are the checkout's, which saves compiling them again.
    (tmp_path / "site/locator").rename(tmp_path / "locator-of-the-wheel")
    with Stack(home, cwd=tmp_path / "site", PYTHONPATH=str(tmp_path / "site")) as installed:
        static = re.search(r"/static/\w+", urlopen(installed.url).read().decode())[0]
        assert urlopen(f"{installed.url}{static}/proof.txt").read() == b"from the wheel"
        assert b"installCommands" in urlopen(f"{installed.url}{static}/js/picker/main.js").read()
