"""Serving the dashboard, and running its jobs.

Each imports inside its function: Dash takes a second to import, which no other command needs.
"""

from seirweb.api.arguments import checked


@checked
def serve(*, host: str = "127.0.0.1", port: int = 8050, open_browser: bool = False) -> None:
    """Serve the dashboard until it is stopped."""
    from seirweb.web import server

    server.serve(host, port, open_browser=open_browser)


@checked
def worker(*, jobs: int | None = None) -> None:
    """Run a server's jobs, `jobs` at a time, until stopped. Needs SEIRWEB_BROKER."""
    from seirweb.runs.worker import work

    work(jobs)


def warm_up() -> None:
    """Compile every study's kernels into numba's cache, so that no first use waits for them."""
    from seirweb.runs import execution

    execution.warm_up_all()
