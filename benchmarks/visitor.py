"""A visitor without a browser. It makes the requests that Dash's renderer would, one at a time."""

import base64
import json
from collections.abc import Iterator
from typing import Any

import requests

Key = tuple[str, str]  # a component's id as text, and a property
Callback = dict[str, Any]

_LONGEST_CHAIN = 50


class Visitor:
    def __init__(self, address: str) -> None:
        self.address, self.session = address, requests.Session()
        self.session.trust_env = False
        self.session.headers["Connection"] = "close"
        self.get("/")
        declared = self.get("/_dash-dependencies").json()
        self._callbacks = [each for each in declared if not each["clientside_function"]]
        self._shell = dict(_components(self.get("/_dash-layout").json()))
        self.props = dict(self._shell)

    def get(self, path: str) -> requests.Response:
        return self.session.get(self.address + path, timeout=240)

    def post(self, body: str) -> requests.Response:
        address, headers = (
            f"{self.address}/_dash-update-component",
            {"Content-Type": "application/json"},
        )
        return self.session.post(address, body.encode(), headers=headers, timeout=240)

    def open(self, path: str) -> "Visitor":
        pathname, mark, query = path.partition("?")
        self.props = dict(self._shell)
        self.props["url"]["search"] = mark + query
        self.change("url", "pathname", pathname)
        return self

    def change(self, name: Any, prop: str, value: Any) -> None:
        """Change a property, as typing or clicking would, and run every callback that follows."""
        self.props.setdefault(_text(name), {"id": name})[prop] = value
        pending = self._woken({(_text(name), prop)}, set())
        for _ in range(_LONGEST_CHAIN):
            if not pending:
                return
            awaited = {(c["output"], key) for c, _ in pending for key in _outputs(c)}
            index = next((n for n, (c, _) in enumerate(pending) if not _waits(c, awaited)), 0)
            due = [callback for callback, _ in pending]  # No callback wakes itself.
            woken = self._woken(*self._call(*pending.pop(index)))
            pending += [(callback, keys) for callback, keys in woken if callback not in due]
        raise AssertionError(f"Callbacks wake each other without end: {pending[0][0]['output']}")

    def click(self, name: Any) -> None:
        self.change(name, "n_clicks", 1)

    def text(self, name: str) -> str:
        return json.dumps(self.props[name].get("children") or "", ensure_ascii=False).strip('"')

    def import_scenario(self, content: str) -> None:
        """On the Runs page."""
        self.props["import"]["filename"] = "scenario.json"
        self.change("import", "contents", f"data:,{base64.b64encode(content.encode()).decode()}")

    def runs(self) -> list[str]:
        rows = [props["id"] for props in self.open("/runs").props.values()]
        return [row["run_row"] for row in rows if isinstance(row, dict) and "run_row" in row]

    def poll_job(self) -> dict[str, Any] | None:
        """One tick of the job bar. Gives what it says once the job has ended."""
        if started := self.props["job_started"].pop("data", None):
            self.props["job"]["data"], self.props["job_ended"]["data"] = started, None
        if self.props["job"].get("data"):
            self.change("job_tick", "data", {"page": "another"})
        return self.props["job_ended"].get("data")

    def _woken(self, changed: set[Key], drawn: set[str]) -> list[tuple[Callback, list[Key]]]:
        woken = []
        for callback in self._callbacks:
            inputs = [(n, i["property"]) for i in callback["inputs"] for n in self._named(i["id"])]
            triggers = [key for key in inputs if key in changed]
            new = not callback["prevent_initial_call"] and any(name in drawn for name, _ in inputs)
            if triggers or new:
                woken.append((callback, triggers))
        return woken

    def _call(self, callback: Callback, triggers: list[Key]) -> tuple[set[Key], set[str]]:
        outputs = [self._filled(*key, value=False) for key in _outputs(callback)]
        body = {
            "output": callback["output"],
            "outputs": outputs if len(outputs) != 1 else outputs[0],
            "changedPropIds": [".".join(key) for key in triggers],
        } | {
            side: [self._filled(each["id"], each["property"]) for each in callback[side]]
            for side in ("inputs", "state")
        }
        response = self.post(json.dumps(body))
        response.raise_for_status()
        answer = response.json() if response.content else {}
        changed: set[Key] = set()
        drawn: dict[str, dict[str, Any]] = {}
        for name, props in (
            *answer.get("response", {}).items(),
            *answer.get("sideUpdate", {}).items(),
        ):
            self.props.setdefault(name, {"id": name}).update(props)
            changed |= {(name, prop) for prop in props}
            drawn |= dict(_components(props.get("children")))
        self.props |= drawn
        for name in {"drawn", "study_drawn"} & self.props.keys():  # As `shell.publish` would.
            self.props["shown"]["data"] = self.props[name]["data"]
        # A move to another page is left to the caller.
        return {key for key in changed if key[0] != "url"}, set(drawn)

    def _named(self, name: str) -> list[str]:
        """The components that an id, or a pattern with ALL, stands for."""
        if '["ALL"]' not in name:
            return [name] if name in self.props else []
        pattern = json.loads(name)
        return [
            text
            for text, props in self.props.items()
            if isinstance(found := props["id"], dict)
            and found.keys() == pattern.keys()
            and all(part in (["ALL"], found[key]) for key, part in pattern.items())
        ]

    def _filled(self, name: str, prop: str, value: bool = True) -> Any:
        def one(text: str) -> dict[str, Any]:
            props = self.props.get(text, {"id": text})
            return {"id": props["id"], "property": prop} | (
                {"value": props.get(prop)} if value else {}
            )

        return [one(text) for text in self._named(name)] if '["ALL"]' in name else one(name)


def _text(name: Any) -> str:
    return (
        name if isinstance(name, str) else json.dumps(name, sort_keys=True, separators=(",", ":"))
    )


def _outputs(callback: Callback) -> list[Key]:
    names = [] if callback["no_output"] else callback["output"].strip(".").split("...")
    return [(name, prop) for each in names for name, _, prop in [each.rpartition(".")]]


def _waits(callback: Callback, awaited: set[tuple[str, Key]]) -> bool:
    inputs = {(each["id"], each["property"]) for each in callback["inputs"]}
    return any(key in inputs and source != callback["output"] for source, key in awaited)


def _components(tree: Any) -> Iterator[tuple[str, dict[str, Any]]]:
    if isinstance(tree, list):
        for child in tree:
            yield from _components(child)
    elif isinstance(tree, dict) and "props" in tree:
        if "id" in tree["props"]:
            yield _text(tree["props"]["id"]), tree["props"]
        yield from _components(tree["props"].get("children"))
