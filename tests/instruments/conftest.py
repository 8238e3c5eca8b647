import pytest

from tps61xx_hil._instruments import supply


@pytest.fixture
def quick_visa(mocker, monkeypatch):
    """No search for a vendor's library, and less patience with a supply that stays on."""
    monkeypatch.setenv("PYVISA_LIBRARY", "@py")
    mocker.patch.object(supply, "LONGEST_FALL_S", 0.3)
    mocker.patch.object(supply, "_RETRY_S", 0.02)
