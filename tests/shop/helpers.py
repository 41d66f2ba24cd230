import io
import sqlite3
from collections import Counter
from contextlib import closing

from sawplan import to_length as mm
from sawplan.model.search import Controls
from tests.helpers import given_settings

HEADER = "material,thickness,length,width,quantity,cost,grain,offcut,id\n"
STOCK = HEADER + "Oak,19,2500,1240,4,118,yes,no,\nOak,19,900,620,1,,yes,yes,R1\nHDF,6,2440,1220,,14,no,no,\n"
PARTS = "name,length,width,quantity,material,thickness\n"
DOOR = PARTS + "Door,800,500,1,Oak,19\n"  # from R1
TOPS = PARTS + "Top,1800,1240,2,Oak,19\n"  # two sheets, which each leave 700 x 1240
PANEL = PARTS + "Panel,690,1200,1,Oak,19\n"  # from one of those


def listed(text):
    return io.BytesIO(text.encode())


def solve(shop, text, **settings):
    """Plan with no blade, unless the shop or the test gives one, so that the sizes above add up exactly."""
    if "kerf" not in shop.defaults() and "saw" not in settings:
        settings.setdefault("kerf", 0)
    return shop.solve(listed(text), workers=1, **settings).number


def on_hand(shop):
    """By id, or else by length in mm."""
    found = Counter()
    for item, _ in shop.stock():
        found[item.id or item.length // mm(1)] += item.quantity or 0
    return dict(+found)


def reserved(shop):
    return {item.id or item.length // mm(1): count for item, count in shop.stock() if count}


def sql(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement).fetchall()


def searched(search):
    return search.run(given_settings(workers=1), Controls(), lambda best: None)


def stop_ordering_oak(shop):
    shop.count(listed("material,length,width,can order\nOak,2500,1240,no\n"))


def oak(quantity, price=""):
    """A list of so many whole oak sheets, to receive or to count."""
    return listed(HEADER + f"Oak,19,2500,1240,{quantity},{price},,,\n")


def to_order(shop):
    return {line.item.length // mm(1): (line.quantity, line.item.cost, list(line.jobs)) for line in shop.to_order()}


def job_of(shop, number):
    return next(job for job in shop.jobs() if job.number == number)
