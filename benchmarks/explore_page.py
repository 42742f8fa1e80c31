"""The Explore page without a browser: the requests that one sends, through Flask."""

import json
import time
from typing import Any

from seirweb.studies.multipop.scenario.edits import UNREACHED
from seirweb.web import shell
from seirweb.web.app import create_app
from seirweb.web.explore.ids import Id
from seirweb.web.explore.panel import PANEL
from seirweb.web.levers.panel import Many


class ExplorePage:
    def __init__(self) -> None:
        self._client = create_app().server.test_client()
        self._seconds, self.bytes = 0.0, 0  # of the last action
        self._callbacks = self._client.get("/_dash-dependencies").get_json()
        self._components: dict[str, dict[str, Any]] = {shell.URL: {"pathname": "/", "search": ""}}
        self._update(f"{shell.PAGE}.children")
        self._update(f"{PANEL.levers}.children")

    def move_a_lever(self, tab: str) -> float:
        """The seconds that the server takes. Each move is to a new value, which no cache holds."""
        self._components[_name(PANEL.keyed(Many.CHOICE, "contacts.dap.scale"))]["value"] -= 0.01
        self._components[Id.TAB]["value"], self._seconds, self.bytes = tab, 0.0, 0
        marks = f"{_name(PANEL.keyed(Many.FIELD, ['ALL']))}.error"
        for output in (marks, f"{Id.HEATMAP}.figure", f"{Id.FINDING}.children"):
            self._update(output)
        assert "fewer deaths" in str(self._components[Id.FINDING]["children"])
        return self._seconds

    def seal(self) -> None:
        """Make the what-ifs that follow reach all exposure."""
        for end in ("least", "most"):
            self._components[_name(PANEL.keyed(Many.FIELD, f"{UNREACHED}.{end}"))]["value"] = 0

    def switch(self, name: str, **properties: Any) -> float:
        """The same for a control of the display."""
        self._components[name].update(properties)
        self._seconds, self.bytes = 0.0, 0
        self._update(f"{Id.FINDING}.children")
        return self._seconds

    def _update(self, output: str) -> None:
        """Call the one callback that has this output, and take in its answer."""
        [found] = [c for c in self._callbacks if output in _outputs(c)]
        outputs = [self._values(*item.rsplit(".", 1)) for item in _outputs(found)]
        body = {
            "output": found["output"],
            "outputs": outputs if len(outputs) > 1 else outputs[0],
            "changedPropIds": [],
        } | {
            part: [self._values(x["id"], x["property"]) for x in found[part]]
            for part in ("inputs", "state")
        }
        content, started = json.dumps(body), time.perf_counter()
        answer = self._client.post(
            "/_dash-update-component", data=content, mimetype="application/json"
        )
        self._seconds += time.perf_counter() - started
        self.bytes += len(answer.data)
        for name, properties in answer.get_json()["response"].items() if answer.data else ():
            self._components.setdefault(name, {}).update(properties)
            if name in (shell.PAGE, PANEL.levers):
                self._collect(properties)

    def _values(self, name: str, prop: str) -> Any:
        if not name.startswith("{"):
            return {"id": name, "property": prop, "value": self._components.get(name, {}).get(prop)}
        kind = json.loads(name)["kind"]
        return [
            {"id": component["id"], "property": prop, "value": component.get(prop)}
            for key, component in self._components.items()
            if key.startswith("{") and component["id"].get("kind") == kind
        ]

    def _collect(self, node: Any) -> None:
        if isinstance(node, dict) and "id" in node.get("props", {}):
            self._components[_name(node["props"]["id"])] = node["props"]
        for child in node.values() if isinstance(node, dict) else node:
            if isinstance(child, dict | list):
                self._collect(child)


def _outputs(callback: dict[str, Any]) -> list[str]:
    return callback["output"].strip(".").split("...")


def _name(component_id: str | dict[str, Any]) -> str:
    if isinstance(component_id, str):
        return component_id
    return json.dumps(component_id, sort_keys=True, separators=(",", ":"))
