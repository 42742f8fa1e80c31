"""A result on show on any study's page, and the short references that other pages name it by."""

import json
from dataclasses import dataclass, field
from typing import Any

from seirweb.errors import InputError
from seirweb.report.assumptions import change_in_words
from seirweb.report.comparison import Run
from seirweb.report.view import view_named
from seirweb.runs import shares, store
from seirweb.studies import catalog
from seirweb.studies.edits import Changes
from seirweb.web import addresses, frame, page_source, visitor
from seirweb.web.page_source import Source, opened
from seirweb.web.stores import DrawnState

_LARGEST_SHARED_CHANGES = 100_000  # characters; an upload's go into a run instead


@dataclass(frozen=True)
class PageState:
    source: Source
    changes: Changes = field(default_factory=dict)
    display: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def stored(cls, data: DrawnState | None) -> "PageState":
        """The state that the store `shell.SHOWN` holds."""
        if not data:
            raise InputError("The page is still loading. Try again in a moment.")
        return cls(Source(*data["source"]), data["changes"], data["display"])

    @property
    def reference(self) -> str:
        """The reference group, if the page has one."""
        return str(self.display.get("reference", ""))

    def result(self) -> Any:
        result = opened(self.source).whole_result(self.changes)
        if result is None:
            raise InputError("There is no result yet. Run this scenario first.")
        return result

    def name(self, result: Any) -> str:
        baseline = self._unchanged().result().scenario
        words = opened(self.source).label_of(self.changes)
        words = words or change_in_words(baseline, result.scenario)
        return f"{result.scenario.name}: {words}"[:120] if words else result.scenario.name

    def references(self) -> list[str]:
        """References to the baseline and to any what-if, which is kept as an unnamed run."""
        unchanged = self._unchanged()
        first = unchanged.result()
        # An imported what-if keeps the changes that no lever shows, even with the levers reset.
        if baseline := view_named(self.source.study).baseline_of(first):
            return [f"run:{_keep(baseline, baseline.scenario.name)}", self._reference()]
        if self.result().scenario == first.scenario:
            return [unchanged._reference()]
        return [unchanged._reference(), self._reference()]

    def save_as(self, name: str) -> None:
        """Name the run on show, or keep a new one if the levers have moved."""
        owner = visitor.current()
        if self._is_own_run() and self._is_as_stored():
            store.rename(self.source.run, owner, name)
        else:
            store.keep(self.result(), owner, name)

    def saved_files(self) -> dict[str, bytes] | None:
        """The files of the run on show, with all its members, unless the levers have moved."""
        is_saved = self.source.run and self._is_as_stored()
        return store.files(self.source.run, visitor.current()) if is_saved else None

    def link(self) -> str:
        """A share link's address."""
        source, changes = self.source, self.changes
        run_id = None
        if len(json.dumps(changes)) > _LARGEST_SHARED_CHANGES:
            run_id, changes = self._kept(), {}
        elif source.uploaded or not source.region:
            run_id = source.run if self._is_own_run() else self._unchanged()._kept()
        study = catalog.study_named(source.study)
        view = {
            "study": source.study,
            "preset": "" if run_id else source.region,
            "revision": study.revision,
            "added_levers": list(study.added_levers),
            "changes": changes,
            "display": self.display,
        }
        return addresses.of_study(
            source.study, share=shares.create(run_id, visitor.current(), view)
        )

    def _unchanged(self) -> "PageState":
        return PageState(self.source)

    def _is_own_run(self) -> bool:
        return self.source.run in [record.id for record in store.records(visitor.current())]

    def _is_as_stored(self) -> bool:
        return bool(self.result().scenario == page_source.located(self.source)[0].scenario)

    def _reference(self) -> str:
        source = self.source
        if source.region and not source.uploaded and not self.changes:
            return f"{source.study}:{source.region}"
        if source.run and self._is_as_stored():
            return f"run:{source.run}"
        return f"run:{self._kept()}"

    def _kept(self) -> str:
        result = self.result()
        return _keep(result, self.name(result))


def _keep(result: Any, name: str) -> str:
    """Keep a result as an unnamed run, unless the visitor already has it, and give its id."""
    owner = visitor.current()
    for record in store.records(owner):
        twin = (record.name, record.state) == (name, "done")
        if twin and store.load(record.id, owner).scenario == result.scenario:
            return record.id
    return store.keep(result, owner, name, named=False)


def run_of(reference: str) -> Run:
    """The run that a reference names: `run:ID`, `share:TOKEN` or `STUDY:PRESET`."""
    kind, _, key = reference.partition(":")
    if kind == "run":
        owner = visitor.current()
        result = store.load(key, owner)
        return Run(store.record(key, owner).name, result)
    if kind == "share":
        link = page_source.open_link(key)
        result = link.result
        if link.changes or result is None:
            result = PageState(Source(share=key, study=link.study), link.changes).result()
        return Run(str(link.display.get("name") or result.scenario.name), result)
    if kind not in catalog.NAMES:
        raise InputError("The link names no known run. Choose from the list.")
    result = PageState(Source(key, study=kind)).result()
    return Run(result.scenario.name, result)


def shared(reference: str) -> str:
    """A reference that anyone can open."""
    kind, _, key = reference.partition(":")
    if kind != "run":
        return reference
    run = run_of(reference)
    view = {"study": run.result.scenario.study, "preset": "", "changes": {}}
    token = shares.create(key, visitor.current(), view | {"display": {"name": run.name}})
    return f"share:{token}"


def choices(chosen: list[str]) -> frame.Options:
    """What Compare and the briefing offer, with `chosen` among it."""
    records = [record for record in store.records(visitor.current()) if record.state == "done"]
    sections = {
        "Your runs": {f"run:{record.id}": page_source.run_label(record) for record in records}
    }
    for study in catalog.NAMES:
        every_preset = {study.title(): catalog.study_named(study).presets}
        for heading, offered in (view_named(study).comparable or every_preset).items():
            sections[heading] = {f"{study}:{code}": name for code, name in offered.items()}
    known = {reference for section in sections.values() for reference in section}
    sections["From the link"] = {each: run_of(each).name for each in chosen if each not in known}
    return frame.grouped(
        {
            title: [{"value": value, "label": label} for value, label in section.items()]
            for title, section in sections.items()
        }
    )
