import io

import numpy as np
import pandas as pd

from seirweb.runs.series_csv import series_csv
from seirweb.studies.statistics import series_table


def test_the_file_reads_back_as_the_table_with_names_kept_as_text():
    band = np.random.default_rng(0).lognormal(0, 8, (6, 2, 3))
    band[0, 0, 0] = np.nan
    names = ['Banana, "nan"\nsplit', "=1+1", "All"]
    series = series_table(pd.date_range("2020-03-01", periods=2), names, {"deaths": band})
    read = pd.read_csv(io.StringIO(series_csv(series)), parse_dates=["date"])
    expected = series.replace({"group": {"=1+1": "'=1+1"}})
    pd.testing.assert_frame_equal(read, expected, check_dtype=False, rtol=1e-6, atol=0)
