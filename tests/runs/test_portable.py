"""What an analyst's laptop or a locked-down container does not offer."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import seirweb
from seirweb import paths

WITHOUT_POSIX = Path(__file__).parent / "without_posix"


def test_it_serves_calibrates_and_cancels_without_posix(benchmark, fit, until, tmp_path):
    opener = tmp_path / "browser.py"
    opener.write_text(f"import sys; open({str(tmp_path / 'opened')!r}, 'w').write(sys.argv[1])")
    settings = {"PYTHONPATH": str(WITHOUT_POSIX), "BROWSER": f"{sys.executable} {opener} %s"}
    hidden = [sys.executable, "-c", "import os; assert not hasattr(os, 'fork'); import fcntl"]
    said = subprocess.run(hidden, env=os.environ | settings, capture_output=True, text=True).stderr
    assert "import of fcntl halted" in said

    with benchmark("server").serving(options=["--open"], **settings) as server:
        visitor = benchmark("visitor").Visitor(server.address)
        assert "Black residents died" in visitor.open("/").text("finding")
        assert not server.web_workers()
        visitor.open("/runs").import_scenario(fit(members=2000, steps=128).model_dump_json())
        until(lambda: not visitor.poll_job() and "step" in visitor.text("job_text"))
        visitor.click("cancel")
        assert "cancelled" in until(visitor.poll_job)["message"]
        until(lambda: not server.jobs())
        visitor.open("/runs").import_scenario(fit().model_dump_json())
        assert not visitor.open(until(visitor.poll_job)["address"]).text("link_problem")
        assert len(visitor.runs()) == 2
    assert (tmp_path / "opened").read_text() == f"{server.address}/"


def test_no_date_is_formatted_in_a_way_that_windows_refuses():
    sources = Path(seirweb.__file__).parent.rglob("*.py")
    found = [path.name for path in sources if ":%-" in path.read_text("utf-8")]
    assert found == []


@pytest.mark.parametrize("has_home", [True, False])
def test_a_read_only_install_keeps_its_kernels_elsewhere_or_nowhere(tmp_path, has_home):
    """A file in a folder's place stops even root, whom permissions do not."""
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(seirweb.__file__).parent, tmp_path / "seirweb", ignore=ignored)
    (tmp_path / "data").symlink_to(paths.DATA)
    for package in (tmp_path / "seirweb").rglob("__init__.py"):
        (package.parent / "__pycache__").touch()
    (blocked := tmp_path / "blocked").touch()
    home = tmp_path / "home" if has_home else blocked / "home"
    env = {"HOME": str(blocked), "SEIRWEB_HOME": str(home), "PYTHONPATH": str(tmp_path)}
    script = "from seirweb.models.network import draws; print(draws.__file__, draws.branch(1, 2))"
    ran = subprocess.run(
        [sys.executable, "-c", script], env=env, cwd=tmp_path, capture_output=True, text=True
    )
    assert ran.stdout.startswith(str(tmp_path)), ran.stderr
    assert bool(list(tmp_path.rglob("*.nbi"))) == has_home


@pytest.mark.parametrize("line", ["serve", "data fetch"])
def test_an_unwritable_home_gets_a_message(run, tmp_path, monkeypatch, line):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SEIRWEB_HOME", str(tmp_path / "file" / "home"))
    code, _, errors = run(line)
    assert (code, "Set SEIRWEB_HOME to a folder" in errors) == (2, True)
