from decimal import Decimal

import requests


def test_categories_nest_under_totalprice_and_pages_are_relative(sim):
    tenant, url = sim.add("twilio"), sim.server("twilio").url
    path = f"/2010-04-01/Accounts/{tenant.sid}/Usage/Records/Daily.json"
    login, records = (tenant.sid, tenant.key), []
    assert requests.get(url + path, {"PageSize": 1001}, auth=login).status_code == 400
    assert requests.get(url + path, auth=(tenant.sid, "wrong")).status_code == 401

    path += f"?StartDate={sim.today}&EndDate={sim.today}&PageSize=5"
    while path:
        page = requests.get(url + path, auth=login).json()
        records, path = records + page["usage_records"], page["next_page_uri"]
    price = {record["category"]: Decimal(record["price"]) for record in records}
    assert len(price) == len(records) > 5
    assert price["calls"] == price["calls-inbound-local"] + price["calls-outbound"]
    assert price["totalprice"] == sum(
        n for k, n in tenant.books().cost.items() if k.day == sim.today
    )
    assert price["wireless"] == 0
