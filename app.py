"""WSGI entry point: `gunicorn --preload --threads 4 app:server`."""

from seirweb.web.app import create_served_app

__all__ = ["app", "server"]

app = create_served_app()
server = app.server
