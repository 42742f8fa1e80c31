import io
import shlex
import sys
from typing import NamedTuple

import pandas as pd
import pytest

from seirweb import cli


class Outcome(NamedTuple):
    table: pd.DataFrame
    notes: str
    asked: str  # the one round of questions, if there was one

    def last(self, measure="deaths"):
        if "population" in self.table:
            return dict(zip(self.table["group"], self.table["population"], strict=True))
        rows = self.table[self.table["measure"] == measure]
        return rows.groupby("group")["cumulative"].last().to_dict()


@pytest.fixture
def command(monkeypatch, capsys):
    def run(*words):
        monkeypatch.setattr(sys, "argv", ["seirweb", *map(str, words)])
        with pytest.raises(SystemExit) as stopped:
            cli.main()
        return stopped.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def answered(command):
    """Runs `check`, and then the command that it prints for the likeliest answers, if it asks."""

    def check(file, flags=""):
        code, out, error = command("check", file, *shlex.split(flags))
        asked = error if code else ""
        if asked:
            assert "With the likeliest answers:" in asked, asked
            code, out, error = command(*shlex.split(asked.splitlines()[-1])[1:])
        assert code == 0, asked + error
        table = pd.read_csv(
            io.StringIO(out), dtype={"group": str}, keep_default_na=False, na_values=[""]
        )
        return Outcome(table, error, asked)

    return check
