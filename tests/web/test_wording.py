import flask
import pytest

from seirweb.errors import InputError
from seirweb.sources import downloads
from seirweb.studies.multipop.evidence import likelihood
from seirweb.studies.multipop.regions import lookup, method_defaults
from seirweb.web.study import page as study_page
from seirweb.web.wording import in_per_cent, on_a_page


def message_of(failing):
    with pytest.raises(InputError) as caught:
        failing()
    return str(caught.value)


def test_a_page_points_to_its_button_and_not_to_a_command():
    messages = [
        message_of(lambda: downloads.require(downloads.CENSUS, "Ohio")),
        message_of(lambda: likelihood.observations_of(lookup.load("CT"))),
        method_defaults.AGES_MISSING,
    ]
    for message in map(on_a_page, messages):
        assert "Download public data" in message
        assert "`" not in message
    assert on_a_page(method_defaults.METHOD_CHANGED).endswith("from the earlier run's.")


def test_a_state_that_needs_a_download_points_to_the_button():
    with flask.Flask(__name__).test_request_context():
        page = str(study_page.layout("projection", {"region": "OH"}))
    assert "Projecting Ohio needs" in page
    assert "press “Download public data”" in page
    assert "seirweb data fetch" not in page


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Enter 0.99 or less.", "Enter 99% or less."),
        ("Enter a number above 0.", "Enter a number above 0%."),
        ("Enter at most 9.9% (0.099 as a fraction).", "Enter at most 9.9% (0.099 as a fraction)."),
    ],
)
def test_a_field_in_per_cent_gives_its_limits_in_per_cent(message, shown):
    assert in_per_cent(message) == shown
