import pytest

from seirweb.threads import mapped


@pytest.mark.parametrize("threads", [1, 2, 50])
def test_results_keep_their_order_and_an_error_reaches_the_caller(threads):
    assert mapped(str, range(20), threads) == list(map(str, range(20)))
    assert mapped(str, [], threads) == []
    with pytest.raises(ZeroDivisionError):
        mapped(lambda n: 1 / (n - 7), range(20), threads)
