"""Serving the dashboard."""


def serve(*, host: str = "127.0.0.1", port: int = 8050) -> None:
    """Serve the dashboard with gunicorn until it is stopped."""
    from seirweb.web import server  # Dash takes a second to import, which no other command needs.

    server.serve(host, port)
