import os
import signal

import pytest
from hypothesis import settings

import processes
from tonfall._cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
for name in [name for name in os.environ if name.startswith("TONFALL_")]:
    del os.environ[name]
# In a shell's background job Ctrl-C is ignored, and the processes that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(params=["embedded", "installed"])
def redis_url(request):
    with processes.redis_server(request.param) as url:
        yield url


@pytest.fixture(scope="session")
def running():
    """One `tonfall up` for all tests that leave it as it was."""
    with processes.up(max_upload_mb=5) as process:
        yield process


@pytest.fixture
def run(capsys):
    """The command line in this process: its status, output and messages."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run
