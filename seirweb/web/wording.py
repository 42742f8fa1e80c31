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
    "no_reports": (
        f"{{name}} has no reported {{what}} to calibrate to. To get them, {_DOWNLOAD}, or give a "
        "file on the page “Your data”."
    ),
    "no_rt_curve": (
        "{name} has no R_t curve to use as the prior of {method}. "
        f"For a state, {_DOWNLOAD}, to get rt.live's. Or choose “dates” among the calibration "
        "settings."
    ),
    "curve_not_downloaded": (
        "This calibration takes its R_t(n) prior from rt.live's curve, which has not been "
        "downloaded. Get it with “Download public data”, or choose the date-based prior instead "
        "(“dates” among the calibration settings)."
    ),
    "curve_not_published": (
        "This calibration takes its R_t(n) prior from rt.live's curve, and there is none for "
        "{name}. Choose the date-based prior instead (“dates” among the calibration settings)."
    ),
    "groups_not_reported": (
        "{source} has no deaths for these groups. Give your own on the page “Your data”."
    ),
    "season_not_published": (
        "The public file has no rates by race for {name}. It has them for {place} in {seasons}."
        "{sites} For another, give a file from CDC on the page “Your data”."
    ),
    "method_changed": (
        "The recommended method has changed since this scenario was saved: it takes a published "
        "fatality curve by age, gives fatality wider priors, and fits cases and deaths by age. The "
        "numbers therefore differ from the earlier run's."
    ),
    "ages_missing": (
        "Ages at death were not fitted, because the National Center for Health Statistics' table "
        "has not been downloaded. Get it with “Download public data”, and fit again."
    ),
    "question": "{prompt}",
    "start_from_a_disease": "Start from the template on this page.",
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
