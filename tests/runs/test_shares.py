import pytest

from seirweb import InputError
from seirweb.runs import jobs, shares, store

VIEW = {"study": "multipop", "changes": {"lockdown": "2020-03-16"}, "display": {"log": True}}


def test_a_link_opens_a_run_and_its_view_but_grants_nothing_else(toy):
    run = store.keep(toy, "ann")
    token = shares.create(run, "ann", VIEW)
    result, view = shares.open_share(token)
    assert (result.summary, view) == (toy.summary, VIEW)
    for guess in (run, token, token[:24]):
        with pytest.raises(InputError, match="no such run"):
            store.load(guess, "bob")


def test_a_view_gives_its_owner_one_token_that_others_cannot_derive():
    token = shares.create(None, "ann", VIEW)
    assert shares.open_share(token) == (None, VIEW)
    assert shares.create(None, "ann", VIEW) == token
    assert len({token, shares.create(None, "bob", VIEW), shares.create(None, "ann", {})}) == 3


def test_deleting_the_run_revokes_the_link(toy):
    run = store.keep(toy, "ann")
    token = shares.create(run, "ann", VIEW)
    shares.open_share(token)
    store.delete(run, "ann")
    with pytest.raises(InputError, match="has been deleted"):
        shares.open_share(token)
    store.undelete(run, "ann")
    assert shares.open_share(token)[1] == VIEW


@pytest.mark.parametrize(
    ("token", "message"),
    [("abc", "cut short"), ("../secret/key", "damaged"), (None, "damaged"), ("0" * 32, "no such")],
)
def test_a_bad_token_says_what_is_wrong(token, message):
    with pytest.raises(InputError, match=message):
        shares.open_share(token)


@pytest.mark.parametrize(
    ("content", "message"), [('{"format": 2}', "Upgrade"), ('{"form', "damaged"), ("[]", "damaged")]
)
def test_a_newer_or_damaged_link_says_so(home, content, message):
    token = shares.create(None, "ann", VIEW)
    (home / "shares" / f"{token}.json").write_text(content)
    with pytest.raises(InputError, match=message):
        shares.open_share(token)


def test_what_cannot_be_shared_is_refused(toy, undispatched, monkeypatch):
    monkeypatch.setattr(shares, "MAX_LINKS", 1)
    shares.create(None, "ann", VIEW)
    for run, view, message in [
        (None, {"changes": "x" * shares.MAX_VIEW_BYTES}, "too large"),
        (None, {"changes": float("nan")}, "cannot be shared"),
        (None, [], "cannot be shared"),
        (jobs.submit(toy.scenario, "ann"), VIEW, "not finished"),
        (None, {}, "the most for one visitor"),
    ]:
        with pytest.raises(InputError, match=message):
            shares.create(run, "ann", view)
