import pytest

from tests.inputs.data.large import as_if_large


@pytest.fixture(params=["careful", "fast"])
def reader(request):
    """Send small files down the path for large ones too."""
    if request.param == "fast":
        with as_if_large():
            yield request.param
    else:
        yield request.param
