"""A page's words for the messages whose fix is a control there, and not a flag or a command."""

from seirweb import messages
from seirweb.messages import Message, Sentence

_DOWNLOAD = "press “Download public data”, here or else on Explore"
WORDS = messages.WORDS | {
    "not_downloaded": (
        "{purpose} needs the public file {name}, but it has not been downloaded. "
        f"To get it, {_DOWNLOAD}."
    ),
    "download_damaged": (
        "{purpose} needs the public file {name}, but this machine's copy is damaged. "
        f"To get it again, {_DOWNLOAD}."
    ),
    "fetch_failed": (
        "Could not fetch {files}. Files already fetched are kept. Press the button to try again. "
        "Whoever runs this server can also bring them by hand: save each from the address that "
        "`seirweb data status` lists, under its name, and run `seirweb data fetch --from FOLDER`."
    ),
    "question": "{prompt}",
    "several_regions": (
        "{file} holds several regions: {regions}. Keep one, or enter its name as the “Place”."
    ),
    "population_too_large": (
        "{file} is over the limit of {megabytes:,} MB unpacked or {rows:,} rows. "
        "Upload a smaller county. The command line takes up to {most_megabytes:,} MB."
    ),
    "other_study": (
        "{file} is a scenario of the {found} study, not {wanted}. Import it on the Runs page."
    ),
    "run_unfinished": "This run has lost its file {file}. Run its scenario again.",
    "run_edited": (
        "This run's scenario was edited after its results were saved, so they do not hold for it. "
        "Run the scenario again."
    ),
    "too_few_reports": (
        "{state} cannot be projected: the tracker lacks {weeks} weeks of cases and {deaths} deaths "
        "by {cutoff} for White residents and one other group. "
        "Choose another state, or give your own counts with “Load counts to fit”."
    ),
    "population_unread": (
        "The population of {county} has not been read on this machine. "
        "Give its zip with “Upload an RTI population”."
    ),
    "population_changed": (
        "The kept population does not match this scenario's hash and residents. "
        "Give its zip again with “Upload an RTI population”."
    ),
}


def on_a_page(text: Sentence) -> str:
    return messages.worded(text, WORDS)


def in_per_cent(text: Sentence) -> Sentence:
    """A limit on a fraction, for a field that shows it times 100. Limits have a `unit`."""
    if isinstance(text, str) or "unit" not in text.fields:
        return text
    limits = {name: 100 * n for name, n in text.fields.items() if isinstance(n, int | float)}
    return Message(text.code, {**text.fields, **limits, "unit": "%"})
