import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

# A shell starts a background job with Ctrl-C ignored, and the tests of interrupts need it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def plt():
    """pyplot with no window, and with no figure left open afterwards."""
    import matplotlib.pyplot as plt

    plt.switch_backend("Agg")
    yield plt
    plt.close("all")


@pytest.fixture
def apart():
    """Calls in a fresh thread, as a solve does: HiGHS fixes its thread count by caller."""
    with ThreadPoolExecutor(1) as thread:
        yield lambda function, *arguments: thread.submit(function, *arguments).result()
