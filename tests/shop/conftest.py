import pytest

from sawplan import Shop
from sawplan.shop.office import Office
from tests.shop.helpers import STOCK, listed


@pytest.fixture
def shop(tmp_path, quick):
    shop = Shop(tmp_path / "shop.db")
    shop.receive(listed(STOCK))
    return shop


@pytest.fixture
def office(shop):
    return Office(shop.path)
