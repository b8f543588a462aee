import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def reference(relative):
    """A file of third-party reference data, which the project may read but not carry.

    TEST_REFERENCE_DATA names the folder. Without it, the folder is the one beside the checkout.
    """
    path = Path(os.environ.get("TEST_REFERENCE_DATA") or ROOT.parent / "shared") / relative
    if not path.exists():
        reason = f"reference data {relative} is absent: see docs/contributing.md"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return path
