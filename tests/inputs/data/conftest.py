import pytest

from genova_py.inputs.data.layouts import matrix
from genova_py.inputs.data.sources import delimited


@pytest.fixture(params=["careful", "fast"])
def reader(request, monkeypatch):
    """Send small files down the path for large ones too."""
    if request.param == "fast":
        monkeypatch.setattr(delimited, "LARGE", 0)
        monkeypatch.setattr(matrix, "LARGE", 0)
    return request.param
