import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.support")
os.environ.setdefault("CPMINER_ALWAYS_COMPILE", "1")  # or small tasks, also in child processes, would be interpreted
gc.set_threshold(50_000)  # the compiler and brute force make many objects that stay alive


@pytest.fixture(scope="session", autouse=True)
def ctrl_c():
    """A background job inherits an ignored SIGINT, and under nohup SIGHUP. The commands under test must not."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: None)  # unlike ignoring it, this is not passed on
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.fixture(scope="session", autouse=True)
def sharing_at_once():
    """Or the small tasks of the tests would never be split among threads."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cpminer.solving.schedule._SECONDS_ALONE", 0)
        yield


@pytest.fixture(scope="session")
def reference():
    """The folder with `data/` and `known-answers.csv`."""
    folder = os.environ.get("CPMINER_REFERENCE")
    if not folder:
        pytest.skip("CPMINER_REFERENCE is not set")
    return Path(folder).resolve()


@pytest.fixture
def plain(tmp_path, monkeypatch):
    """The name of a back end that another package adds through an entry point."""
    package = tmp_path / "plain-1.0.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Metadata-Version: 2.1\nName: plain\nVersion: 1.0\n")
    (package / "entry_points.txt").write_text("[cpminer.backends]\nplain = tests.support.plain_backend:PlainBackend\n")
    monkeypatch.syspath_prepend(tmp_path)
    return "plain"
