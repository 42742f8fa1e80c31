import http.server
import os
import sys
import threading
from functools import partial
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import settings

import seirweb
from seirweb import cli, paths
from seirweb.runs import dispatcher
from seirweb.sources import downloads

# Read now, since each test gets an environment of its own.
DOWNLOADS = paths.home().resolve() / "downloads"
MIRROR = Path(os.environ.get("SEIRWEB_DATA_MIRROR") or DOWNLOADS).resolve()
# The mirror may be the shared folder's own data/raw.
SHARED = Path(os.environ.get("SEIRWEB_SHARED") or MIRROR.parent.parent).resolve()

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("SEIRWEB_FORBID_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"Skips are forbidden here. {report.longrepr[-1]}"
    return report


def pytest_sessionfinish():
    for process in dispatcher._started:  # Released, each stops within a moment.
        process.wait(60)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Every test starts on a machine with no data, and cannot download from outside it."""
    monkeypatch.setenv("SEIRWEB_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("SEIRWEB_DATA_SOURCE", str(tmp_path / "nowhere"))
    monkeypatch.delenv("SEIRWEB_DATA_MIRROR", raising=False)
    monkeypatch.setenv("SEIRWEB_WARM_UP", "0")
    yield tmp_path / "home"
    dispatcher.release()


@pytest.fixture
def reference():
    """Inputs, and the trajectories that the authors' Fortran program gives for them."""
    return Path(__file__).parent / "reference"


@pytest.fixture
def public_files():
    """A folder with every file of the manifest, which the product has not been told of."""
    for folder in (MIRROR, DOWNLOADS):
        if all((folder / name).is_file() for name in downloads.manifest()):
            return folder
    pytest.skip("needs the public data: run `seirweb data fetch`, or set SEIRWEB_DATA_MIRROR")


@pytest.fixture
def mirror(public_files, monkeypatch):
    """The same folder, as the product's mirror."""
    monkeypatch.setenv("SEIRWEB_DATA_MIRROR", str(public_files))
    return public_files


@pytest.fixture
def shared():
    """The maintainers' folder of third-party files that the manifest does not list."""
    if not (SHARED / "data" / "messy").is_dir():
        pytest.skip("needs third-party files that are not in the manifest: set SEIRWEB_SHARED")
    return SHARED


@pytest.fixture
def serve_folder():
    """Serves a folder on loopback; gives its address and the list of paths asked for."""
    servers = []

    def start(folder):
        requests = []

        class Handler(http.server.SimpleHTTPRequestHandler):
            def log_message(self, *_):
                requests.append(self.path)

        server = http.server.HTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder))
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        servers.append(server)
        return f"http://127.0.0.1:{server.server_port}", requests

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture(scope="session")
def twin_fit():
    return seirweb.fit("CT-twin", members=500)


@pytest.fixture
def tracker_file(tmp_path):
    """The synthetic twin's deaths, in the tracker's layout."""
    from seirweb.studies.multipop.regions.examples import twin

    table = twin().reports.exact(twin().end).astype(int)
    table = table.assign(Total=table.sum(axis=1)).add_prefix("Deaths_").assign(State="CT")
    table.to_csv(tmp_path / "synthetic.csv", index_label="Date")
    return tmp_path / "synthetic.csv"


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Runs a command line in an empty folder; gives its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)

    def command(line):
        monkeypatch.setattr(sys, "argv", ["seirweb", *line.split()])
        with pytest.raises(SystemExit) as stopped:
            cli.main()
        return stopped.value.code, *capsys.readouterr()

    return command


@pytest.fixture
def benchmark(monkeypatch):
    """Imports a module of benchmarks/."""
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    return import_module
