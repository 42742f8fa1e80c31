"""WSGI entry point: `gunicorn --preload -k seirweb.web.gunicorn_server.Worker app:server`."""

from seirweb.web.app import create_served_app

__all__ = ["app", "server"]

app = create_served_app()
server = app.server
