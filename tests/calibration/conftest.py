import pytest

from calibration.projections import calibrate
from tests import synthetic


@pytest.fixture(scope="package")
def history():
    return synthetic.simulate([1.6] * 45, first=1980, size=3e7)


@pytest.fixture(scope="package")
def fits(history):
    return calibrate(history)
