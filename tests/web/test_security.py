"""The guards, around an app with one callback, so that no page's design matters here."""

import gzip
import io
import json
import re

import flask
import plotly
import pytest
from dash import Input, Output, html
from plotly.offline import get_plotlyjs

from seirweb import InputError
from seirweb.web import app, plotly_script, security, visitor

CALLBACK = "/_dash-update-component"
REMOTE = {"headers": {"Accept-Encoding": "gzip"}, "environ_base": {"REMOTE_ADDR": "192.0.2.1"}}


def call(value="who"):
    return {
        "output": "out.children",
        "outputs": {"id": "out", "property": "children"},
        "inputs": [{"id": "in", "property": "title", "value": value}],
        "changedPropIds": ["in.title"],
    }


def answer(response):
    return response.json["response"]["out"]["children"]


@pytest.fixture
def served(monkeypatch):
    def start(**settings):
        for name, value in settings.items():
            monkeypatch.setenv(f"SEIRWEB_{name.upper()}", str(value))
        dash = app.bare_app()
        dash.layout = html.Div([html.Div(id="in"), html.Div(id="out")])
        dash.callback(Output("out", "children"), Input("in", "title"))(
            lambda value: {"who": visitor.current}[value]()
        )
        dash.server.add_url_rule("/file.html", "file", lambda: "<script>1</script>")
        return dash.server

    return start


def test_each_browser_keeps_its_own_id_in_a_cookie_hidden_from_scripts(served):
    server = served()
    ann, bob = server.test_client(), server.test_client()
    ann.get("/")
    cookie = ann.get_cookie(visitor.COOKIE)
    assert (cookie.http_only, cookie.same_site) == (True, "Lax")
    assert answer(ann.post(CALLBACK, json=call())) == cookie.value
    bob.set_cookie(visitor.COOKIE, "../chosen")
    given = answer(bob.post(CALLBACK, json=call()))
    assert given == bob.get_cookie(visitor.COOKIE).value
    assert given not in (cookie.value, "../chosen")


def test_the_password_covers_everything_but_the_health_check(served):
    client = served(password="pässword").test_client()
    for path in ("/", "/runs", "/_dash-layout", "/assets/style.css", "/file.html"):
        assert client.get(path).status_code == 401
        assert client.get(path, auth=("ann", "password")).status_code == 401
        with client.get(path, auth=("ann", "pässword")) as response:
            assert response.status_code == 200
    assert client.post(CALLBACK, json=call()).status_code == 401
    assert client.post(CALLBACK, json=call(), auth=("", "pässword")).status_code == 200
    assert client.get("/healthz").text == "ok"


def test_only_the_pages_own_scripts_may_run(served):
    client = served().test_client()
    page = client.get("/runs")
    policy = page.headers["Content-Security-Policy"]
    nonce = re.search(r"script-src 'self' 'nonce-(\w+)';", policy)[1]
    assert page.text.count("<script") == page.text.count(f'<script nonce="{nonce}"') > 0
    assert nonce not in client.get("/").text
    assert page.headers["X-Content-Type-Options"] == "nosniff"
    assert page.headers["Cache-Control"] == "no-store"
    assert "default-src 'none'" in client.get("/file.html").headers["Content-Security-Policy"]


def test_debugging_stays_off_whatever_the_environment_says(served, monkeypatch):
    for name in ("FLASK_DEBUG", "DASH_DEBUG", "DASH_MCP_ENABLED"):
        monkeypatch.setenv(name, "true")
    server = served()
    assert not server.debug
    assert not [rule for rule in server.url_map.iter_rules() if "mcp" in rule.rule]


@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        (json.dumps(call("x" * 4 * 2**20)), 413, "limit of 4 MB"),
        ("[" + "[]," * security.MAX_VALUES + "0]", 413, "values"),
        ("[" * 100_000, 400, "Reload"),
        ("[]", 400, "Reload"),
        ('{"output": "gone.children"}', 400, "Reload"),
    ],
    ids=["bytes", "values", "depth", "shape", "callback"],
)
def test_a_body_over_a_limit_or_malformed_is_refused(served, body, status, message):
    client = served(max_body_mb=4).test_client()
    response = client.post(CALLBACK, data=body, content_type="application/json")
    assert response.status_code == status
    assert message in response.text


def test_a_body_of_undeclared_length_is_capped_too(served):
    response = (
        served(max_body_mb=1)
        .test_client()
        .post(
            CALLBACK,
            input_stream=io.BytesIO(b" " * 2**21),
            content_type="application/json",
            headers={"Transfer-Encoding": "chunked"},
            environ_overrides={"wsgi.input_terminated": True},
        )
    )
    assert response.status_code == 413


def test_forms_and_packed_bodies_are_refused(served):
    client, body = served().test_client(), json.dumps(call()).encode()
    assert client.post(CALLBACK, data=body, content_type="text/plain").status_code == 415
    packed = {"Content-Encoding": "gzip", "Content-Type": "application/json"}
    assert client.post(CALLBACK, data=gzip.compress(body), headers=packed).status_code == 415


def test_a_failure_is_logged_without_what_was_sent(served, caplog):
    response = served().test_client().post(CALLBACK, json=call("Jane Doe"))
    assert security.UNEXPECTED in response.text
    assert "KeyError" in caplog.text
    assert "Jane" not in caplog.text + response.text


@pytest.mark.parametrize("arrives_as", ["/tools/epi", ""], ids=["passed on", "stripped"])
def test_it_works_under_a_prefix_behind_a_proxy(served, arrives_as):
    client = served(url_prefix="tools/epi", proxies=1).test_client()
    page = client.get(f"{arrives_as}/runs", headers={"X-Forwarded-Proto": "https"})
    addresses = re.findall(r'(?:src|href)="([^"]*)"', page.text)
    assert len(addresses) > 5
    for address in addresses:
        assert address.startswith("/tools/epi/")
        with client.get(arrives_as + address.removeprefix("/tools/epi")) as response:
            assert (response.status_code, response.mimetype == "text/html") == (200, False)
    assert re.search(r"Secure;.*Path=/tools/epi;", page.headers["Set-Cookie"])
    assert client.post(arrives_as + CALLBACK, json=call()).status_code == 200
    assert client.get(f"{arrives_as}/healthz").text == "ok"


def test_a_prefix_that_is_no_path_is_refused(served):
    with pytest.raises(InputError, match="SEIRWEB_URL_PREFIX"):
        served(url_prefix="https://example.org/epi")


def test_scripts_and_styles_cross_a_network_compressed_and_once(served):
    client = served().test_client()
    for pattern in (r'"(/assets/style[^"]*)"', r'"([^"]*dash_renderer[^"]*)"'):
        address = re.search(pattern, client.get("/").text)[1]
        with client.get(address) as plain, client.get(address, **REMOTE) as packed:
            assert gzip.decompress(packed.data) == plain.data
            assert "immutable" in packed.headers["Cache-Control"]


def test_plotly_is_sent_as_shipped_and_compressed_only_once(served, monkeypatch):
    client, address = served().test_client(), f"/{plotly_script.ADDRESS}"
    first = client.get(address, **REMOTE)
    assert gzip.decompress(first.data).decode() == get_plotlyjs()
    assert "immutable" in first.headers["Cache-Control"]
    assert client.get(f"/_plotly/{plotly.__version__}.js").text == get_plotlyjs()
    monkeypatch.setattr(plotly_script, "_script", lambda: b"not read" * 1000)
    assert client.get(address, **REMOTE).data == first.data


@pytest.mark.parametrize("path", ["/_plotly/0.js", "/_dash-component-suites/dash"])
def test_the_page_is_not_kept_as_a_bundle(served, path):
    client = served().test_client()
    for answer in (client.get(path, **REMOTE), client.get(path, **REMOTE)):
        nonce = re.search(r"nonce-(\w+)", answer.headers["Content-Security-Policy"])[1]
        assert nonce.encode() in gzip.decompress(answer.data)


def test_answers_are_compressed_afresh_but_not_streams_nor_for_this_machine(served):
    server, rows = served(), (letter * 2000 for letter in "abcde")
    server.add_url_rule("/whole", "whole", lambda: next(rows))
    server.add_url_rule("/stream", "stream", lambda: flask.Response(iter([next(rows), "end"])))
    client = server.test_client()
    for letter in (b"a", b"b"):
        assert gzip.decompress(client.get("/whole", **REMOTE).data) == letter * 2000
    assert client.get("/stream", **REMOTE).text == "c" * 2000 + "end"
    assert client.get("/whole", headers=REMOTE["headers"]).text == "d" * 2000
