import pytest

from tests.support.mosquitto import mosquitto
from tests.support.mqtt import observer, sparkplug_payload


@pytest.fixture
async def broker(tmp_path):
    async with mosquitto(tmp_path) as running:
        yield running


@pytest.fixture
async def watcher(broker):
    async with observer(broker) as watching:
        yield watching


@pytest.fixture(scope="module")
def codec():
    with sparkplug_payload() as running:
        yield running


@pytest.fixture(autouse=True)
def nothing_unforeseen(caplog):
    yield
    assert [one.getMessage() for one in caplog.get_records("call") if one.exc_info] == []
