"""Replay the Dockerfile in a scratch folder, then run its command and its health check.

Each stage starts from an empty folder that stands in for `/`, with this machine's own Python
3.11 in place of the base image. An instruction that is not known here is an error.
"""

import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from string import Template
from typing import Any

import requests

CHECKOUT = Path(__file__).resolve().parents[1]
NOBODY = "65534"
# What pip needs to reach this machine's package index, as a builder would be given.
PASSED_ON = ("PIP_", "SSL_", "REQUESTS_", "HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY")


@dataclass
class Stage:
    name: str
    env: dict[str, str] = field(default_factory=lambda: {"PATH": "/usr/bin:/bin"})
    workdir: Path = Path("/")
    user: int | None = None
    command: list[str] = field(default_factory=list)
    health: list[str] = field(default_factory=list)

    def options(self, **env: str) -> dict[str, Any]:
        options: dict[str, Any] = {"cwd": self.workdir, "env": self.env | env}
        if self.user is not None and os.geteuid() == 0:
            options |= {"user": self.user, "group": self.user, "extra_groups": []}
        return options


def instructions(root: Path) -> list[list[str]]:
    text = re.sub(r"(?m)^#.*\n", "", (CHECKOUT / "Dockerfile").read_text()).replace("\\\n", "")
    text = re.sub(r"/(opt|var/lib)/seirweb", lambda path: f"{root}{path[0]}", text)
    if os.geteuid():  # Only root can become someone else.
        text = text.replace(NOBODY, str(os.geteuid()))
    return [line.split(maxsplit=1) for line in text.splitlines() if line.strip()]


def build(root: Path, arguments: dict[str, str]) -> Stage:
    stage = Stage("")
    for keyword, rest in instructions(root):
        print(keyword, " ".join(rest.replace(str(root), "").split())[:90], flush=True)
        if keyword == "FROM":
            assert rest.startswith("python:3.11-"), "The replay stands in for Python 3.11 only."
            if stage.name:
                root.rename(root.with_name(stage.name))
            root.mkdir()
            stage = Stage(rest.partition(" AS ")[2])
        else:
            follow(keyword, rest, stage, root, arguments)
    return stage


def follow(keyword: str, rest: str, stage: Stage, root: Path, arguments: dict[str, str]) -> None:
    match keyword:
        case "ENV" | "ARG":
            for name, value in (pair.split("=", 1) for pair in shlex.split(rest)):
                given = arguments.get(name) if keyword == "ARG" else None
                stage.env[name] = given or Template(value).substitute(stage.env)
        case "WORKDIR":
            stage.workdir = Path(rest)
            stage.workdir.mkdir(parents=True, exist_ok=True)
        case "COPY":
            copy(rest.split(), stage, root)
        case "RUN":
            index = {k: v for k, v in os.environ.items() if k.upper().startswith(PASSED_ON)}
            subprocess.run(["/bin/sh", "-c", rest], check=True, **stage.options(**index))
        case "USER":
            stage.user = int(rest.partition(":")[0])
        case "HEALTHCHECK":
            stage.health = json.loads(rest.partition(" CMD ")[2])
        case "CMD":
            stage.command = json.loads(rest)
        case _:
            assert keyword in ("EXPOSE", "VOLUME"), f"Teach the replay about {keyword}."


def copy(words: list[str], stage: Stage, root: Path) -> None:
    *sources, target = words
    if sources[0].startswith("--from="):
        earlier = root.with_name(sources.pop(0).removeprefix("--from="))
        (stage.workdir / target).parent.mkdir(parents=True, exist_ok=True)
        (earlier / Path(*sources).relative_to(root)).rename(stage.workdir / target)
        return
    rules = (CHECKOUT / ".dockerignore").read_text().splitlines()
    for source in map(Path, sources):
        admitted = any(source.match(rule[1:]) for rule in rules if rule.startswith("!"))
        assert admitted, f".dockerignore keeps {source} from the builder."
        if (CHECKOUT / source).is_dir():
            leave = shutil.ignore_patterns("__pycache__")
            shutil.copytree(CHECKOUT / source, stage.workdir / target, ignore=leave)
        else:
            shutil.copy(CHECKOUT / source, stage.workdir / target)


def run(image: Stage, baked: bool) -> None:
    assert image.user, "The image runs as root."
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # As `docker run --env` would: a container's 0.0.0.0 is private to it, and this one is not.
    options = image.options(SEIRWEB_HOST="127.0.0.1", SEIRWEB_LISTEN_PORT=str(port))

    def healthy() -> bool:
        return not subprocess.run(image.health, stderr=subprocess.DEVNULL, **options).returncode

    assert not healthy(), "The health check passes with no server."
    compiled = kernels(image)
    assert compiled, "The build compiled no kernel."
    server = subprocess.Popen(image.command, **options)
    try:
        deadline = time.monotonic() + 120
        while not healthy():
            assert server.poll() is None, "The server stopped."
            assert time.monotonic() < deadline, "The server never became healthy."
            time.sleep(0.5)
        with requests.Session() as session:
            session.trust_env = False
            for path in ("", "_dash-layout", "assets/style.css"):
                session.get(f"http://127.0.0.1:{port}/{path}", timeout=60).raise_for_status()
        home = image.env["SEIRWEB_HOME"]
        fit = ["fit", "CT" if baked else "CT-twin", "--members", "100", "--out", f"{home}/fit"]
        for command in (fit, ["warm-up"]):
            subprocess.run(["seirweb", *command], check=True, **options)
    finally:
        server.terminate()
        stopped = server.wait(30)
    assert stopped == 0, "The server did not stop cleanly."
    assert kernels(image) == compiled, "A kernel was compiled after the build."


def kernels(image: Stage) -> dict[Path, int]:
    files = Path(image.env["NUMBA_CACHE_DIR"]).rglob("*.nbc")
    return {path: path.stat().st_mtime_ns for path in files}


def main() -> None:
    mirror = os.environ.get("SEIRWEB_DATA_MIRROR", "")
    baked = bool(mirror)
    arguments = {"BAKE_DATA": "1", "DATA_SOURCE": str(Path(mirror).resolve())} if baked else {}
    os.umask(0o022)
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o755)
        run(build(Path(scratch) / "root", arguments), baked)
    print(f"The image's steps work, {'with' if baked else 'without'} the public data baked in.")


if __name__ == "__main__":
    main()
