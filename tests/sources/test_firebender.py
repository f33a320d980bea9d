from datetime import UTC, datetime

from tests.support import DAY
from usagemart.simulator import Fault

COUNT = "select count(*), count(distinct request_id) from raw_firebender.model_requests"


def requests_in_books(tenant):
    volume = tenant.books().volume
    return sum(n for key, n in volume.items() if key.metric == "model_requests")


def test_withheld_requests_arrive_on_a_later_load(sim, project):
    tenant = sim.add("firebender")
    everything = requests_in_books(tenant)
    tenant.withheld = 5
    project.extract()
    assert project.raw(COUNT) == [(everything - 5,) * 2]
    tenant.withheld = 0
    project.extract()
    assert project.raw(COUNT) == [(everything,) * 2]


def test_a_day_loaded_before_it_ended_is_finished_after_a_long_pause(sim, project):
    tenant = sim.add("firebender")
    then = sim.today - DAY * 20
    project.extract(now=datetime.now(UTC) - DAY * 20)
    tenant.revise(then)
    project.extract()
    assert project.raw(COUNT) == [(requests_in_books(tenant),) * 2]


def test_a_request_that_comes_twice_or_moves_to_another_day_counts_once(sim, project):
    tenant = sim.add("firebender")
    project.extract()
    [(old_id,)] = project.raw("select arg_min(request_id, day) from raw_firebender.model_requests")

    def repeat_and_move(request, response):
        rows = response.body["data"]
        rows += [rows[0], rows[0] | {"requestId": old_id}]

    sim.server("firebender").faults.append(Fault(repeat_and_move, "/model-requests"))
    assert not project.extract()["firebender"].errors
    assert project.raw(COUNT) == [(requests_in_books(tenant),) * 2]
