import pytest

from tests.publish.made_up import made_up


@pytest.fixture
def house(tmp_path):
    with made_up(tmp_path) as house:
        yield house
