"""What a page opens on: a preset, a run or a share link."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from seirweb.errors import InputError
from seirweb.memory import remembered
from seirweb.report.view import view_named
from seirweb.runs import shares, store
from seirweb.sources import downloads
from seirweb.studies.catalog import study_named
from seirweb.studies.edits import Changes
from seirweb.studies.opened import OpenedRun
from seirweb.web import addresses, visitor


class Source(NamedTuple):
    region: str = ""  # a preset's code
    run: str = ""
    uploaded: str = ""  # the user's own observations, as JSON
    share: str = ""
    study: str = "multipop"

    @property
    def key(self) -> str:
        """Its address's query."""
        if self.share:
            return f"share={self.share}"
        return f"run={self.run}" if self.run else f"region={self.region}"

    @property
    def address(self) -> str:
        return f"{addresses.of_study(self.study)}?{self.key}"


@dataclass(frozen=True)
class Link:
    """A share link's content: a result or else a preset, and how it was being looked at."""

    result: Any
    study: str
    preset: str = ""
    changes: Changes = field(default_factory=dict)
    display: dict[str, Any] = field(default_factory=dict)


def source_in(query: addresses.Query, study: str, default: str) -> Source:
    if "share" in query:
        return Source(share=query["share"], study=study)
    if "run" in query:
        return Source(run=query["run"], study=study)
    return Source(query.get("region", default), study=study)


def open_link(token: str) -> Link:
    result, view = shares.open_share(token)
    kinds = {"study": str, "preset": str, "changes": dict, "display": dict}
    if not all(isinstance(view.get(name), kind) for name, kind in kinds.items()):
        raise InputError("This link is damaged. Ask its sender to share it again.")
    study, revision = study_named(view["study"]), view.get("revision", 1)
    if result is None and isinstance(revision, int) and revision < study.revision:
        result = _earlier_preset(view["study"], view["preset"], revision)
    known = view.get("added_levers")
    if view["changes"]:  # A what-if from before a lever existed keeps its numbers.
        earlier = {
            path: value
            for path, value in study.added_levers.items()
            if not (isinstance(known, list) and path in known)
        }
        view["changes"] = earlier | view["changes"]
    return Link(result, **{name: view[name] for name in kinds})


@remembered
def _earlier_preset(study: str, code: str, revision: int) -> Any:
    """The result that a preset had when its link was made, so that the link keeps its numbers."""
    return study_named(study).earlier_preset(code, revision)


def located(source: Source) -> tuple[Any, str]:
    """The stored result that a source names, if this visitor may see it; or else its preset."""
    if source.share:
        link = open_link(source.share)
        result, study, preset = link.result, link.study, link.preset
    elif source.run:
        result = store.load(source.run, visitor.current())
        study, preset = result.scenario.study, ""
    else:
        return None, source.region
    if study != source.study:
        raise InputError(f"That link belongs to the {study} study's page.")
    return result, preset


def opened(source: Source) -> OpenedRun:
    """What a source names, ready for its page's levers."""
    saved, code = located(source)
    if saved:
        return _opened_result(saved)
    at_hand = tuple(map(downloads.find, view_named(source.study).downloads))
    return _opened_preset(source.study, code, source.uploaded, at_hand)


@remembered
def _opened_result(result: Any) -> OpenedRun:
    view = view_named(result.scenario.study)
    controlled = {lever.path for group in view.levers(result.scenario) for lever in group.controls}
    return view.opened.of_result(result, controlled)


@remembered
def _opened_preset(study: str, code: str, uploaded: str, public_files: object) -> OpenedRun:
    """`public_files` makes a download miss the cache."""
    return view_named(study).opened.of_preset(study, code, uploaded)


def run_options(source: Source, name: str) -> list[dict[str, str]]:
    """For a picker: the visitor's finished runs, and `source` as `name` if it is someone else's."""
    labels = {
        Source(run=record.id).key: run_label(record)
        for record in store.records(visitor.current())
        if record.study == source.study and record.state == "done"
    }
    if not source.region:
        labels.setdefault(source.key, name)
    return [{"value": key, "label": label} for key, label in labels.items()]


def run_label(record: store.Record) -> str:
    made = record.created
    return record.name if record.named else f"{record.name} ({made.day} {made:%b, %H:%M})"
