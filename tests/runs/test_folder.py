import errno
import os

import pandas as pd
import pytest

import seirweb
from seirweb.runs import folder
from seirweb.studies.edits import edited
from seirweb.studies.multipop import regions


def test_a_full_disk_leaves_the_earlier_run_as_it_was(tmp_path, monkeypatch):
    out = tmp_path / "run"
    seirweb.simulate("toy-equal", out=out)
    before = {path.name: path.read_bytes() for path in out.iterdir()}
    room = [None, None]

    def sync(_):
        if not room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        room.pop()

    monkeypatch.setattr(os, "fsync", sync)
    with pytest.raises(seirweb.InputError, match="No space left"):
        seirweb.simulate("toy-70-30", out=out)
    assert {path.name: path.read_bytes() for path in out.iterdir()} == before


@pytest.mark.parametrize("name", [folder.SCENARIO, folder.SUMMARY, "ensemble.npz"])
def test_a_damaged_run_names_the_file(tmp_path, name):
    seirweb.simulate("CT", out=tmp_path)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:200])
    with pytest.raises(seirweb.InputError, match=name):
        seirweb.whatif(tmp_path)


def test_a_group_name_stays_text_in_a_spreadsheet(tmp_path):
    seirweb.simulate(edited(regions.load("toy-equal"), {"groups.0.name": "=1+1"}), out=tmp_path)
    assert pd.read_csv(tmp_path / folder.SERIES)["group"][0] == "'=1+1"
