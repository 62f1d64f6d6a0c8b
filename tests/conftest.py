import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "posix: needs signals, a shell or file names that Windows lacks")


def pytest_runtest_setup(item):
    if sys.platform == "win32" and item.get_closest_marker("posix"):
        pytest.skip("needs POSIX")


@pytest.fixture
def run_pqm(tmp_path):
    """Run the command line as a user does, in an empty folder."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "pqm", *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=200, **options)
        assert "Traceback" not in done.stderr
        return done

    return run
