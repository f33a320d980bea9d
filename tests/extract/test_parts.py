from decimal import Decimal
from operator import itemgetter

import pytest

from usagemart.extract.parts import Split, orphans


def split(total, **parts):
    rows = [{"id": id_, "cost": Decimal(cost)} for id_, cost in parts.items()]
    return Split([{"cost": Decimal(total)}], rows)


@pytest.mark.parametrize(
    ("fresh", "kept"),
    [
        pytest.param(split(100, a=50), ["b", "c"], id="deleted"),
        pytest.param(split(100, a=50, b=0, c=10), ["b"], id="deleted, with a row of zeros"),
        pytest.param(split(100, a="50.01"), ["b", "c"], id="a cent over by rounding"),
        pytest.param(split(90, a=50, b=30), [], id="corrected away, though the rest has room"),
        pytest.param(split("90.01", a=50, b=30), [], id="the rest grew only by rounding"),
        pytest.param(split(95, a=50, b=30), [], id="the rest grew by less than the part"),
        pytest.param(split(90, a=50), ["b"], id="room for one"),
        pytest.param(split(100, a=50, b=30, d=10), [], id="moved to another"),
        pytest.param(Split([], []), [], id="emptied"),
    ],
)
def test_a_part_is_kept_if_the_unexplained_rest_has_grown_by_as_much(fresh, kept):
    stored = split(100, a=50, b=30, c=10)
    found = orphans(fresh, stored, itemgetter("id"), {"cost": Decimal("0.01")})
    assert [row["id"] for row in found] == kept
