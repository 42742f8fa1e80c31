"""The main headlines, word for word. Other tests check their facts, so each number here is a #."""

import re

import pytest

import seirweb
from seirweb.report.multipop import view
from seirweb.report.view import view_named


def masked(text):
    return re.sub(r"\d+([.,]\d+)*", "#", text)


def headline(study, result):
    return masked(view_named(study).report(result).findings[0])


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("CA", "Latinx residents died at # times the White rate, at equal ages."),
        (
            "flu-2023-24",
            "Black residents were admitted with influenza at # times the White rate, "
            "at equal ages.",
        ),
    ],
)
def test_the_wording_of_a_fits_headline(code, words):
    assert masked(view.opening(seirweb.simulate(code)).findings[0]) == words


@pytest.mark.parametrize(
    ("code", "levers", "words"),
    [
        (
            "CT",
            {"changes": {"contacts.dap.scale": 0.5}},
            "#% fewer contacts in the more exposed groups: # fewer deaths. The gap for Black "
            "residents stays at about # times the White rate, at equal ages.",
        ),
        (
            "HI",
            {"preset": "later-reopening"},
            "Reopening a month later: the model cannot say what this would do here.",
        ),
    ],
)
def test_the_wording_of_a_what_ifs_headline(code, levers, words):
    assert masked(view.opening(seirweb.whatif(code, **levers)).findings[0]) == words


def test_the_wording_of_the_herd_immunity_headline():
    assert headline("herd", seirweb.herd("long-island")) == (
        "Herd immunity comes with #% of residents infected, and #% of Latinx residents."
    )


def test_the_wording_of_a_projections_headline():
    assert headline("projection", seirweb.project("CA")) == (
        "Latinx residents are projected to die at # times the White rate, at equal ages."
    )


def test_the_wording_of_the_network_papers_headline():
    assert headline("network", seirweb.network("washtenaw")) == (
        "This projection, made in May #, did not come true: it has # deaths by # December #, "
        "and # were reported."
    )
