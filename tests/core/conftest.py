import pytest

from support.campaigns import Mixed


@pytest.fixture(scope="session")
def mixed(tmp_path_factory):
    return Mixed(tmp_path_factory.mktemp("mixed"))


@pytest.fixture(params=[{}, {"weibull": (4.0, 2.5), "years": 25}], ids=["own climate", "light winds"])
def climate(request):
    return request.param
