import pytest

from sawplan import Shop
from tests.shop.helpers import STOCK, listed


@pytest.fixture
def shop(tmp_path, quick):
    shop = Shop(tmp_path / "shop.db")
    shop.receive(listed(STOCK))
    return shop
