import shutil
import sys

import pytest

from tests.protocols.native.sources import write_source


@pytest.fixture(scope="session", autouse=True)
def _needs_a_compiler():
    if sys.platform != "linux" or not shutil.which("cc"):
        pytest.skip("firmware needs Linux and a C compiler")


@pytest.fixture
def firmware(tmp_path):
    """Writes a C file from the bodies of its handlers, and gives the keys that run it."""

    return lambda **parts: {
        "protocol": "native",
        "protocol__source": write_source(tmp_path, **parts),
    }
