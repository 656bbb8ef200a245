"""The client behind a proxy that loses answers, sheds load or speaks for a newer server."""

import itertools
import json
import time
import uuid
from email.utils import formatdate

import httpx
import pytest

import frogleap
from frogleap import Client
from frogleap.client import ApiError, NotFound, Unauthorized, Unreachable, transport
from tests.support.jobs import SMALL
from tests.support.processes import free_port
from tests.support.proxy import Proxy


def problem(status, **headers):
    return httpx.Response(status, json={"status": status, "code": "some_code", "detail": "Not now."}, headers=headers)


@pytest.fixture
def pauses(monkeypatch):
    """The pauses that the client asked for, on a clock that only they advance."""
    taken = []

    class Clock:
        sleep, time = taken.append, time.time

        def monotonic():
            return 1 + sum(taken)

    monkeypatch.setattr(transport, "time", Clock)
    return taken


def test_lost_answers_neither_repeat_a_job_nor_change_its_result(live_server, client, pauses):
    count = itertools.count()

    def lose_every_other_answer(_, forward):
        answer = forward()
        return answer if next(count) % 2 else None

    arguments = {"bounds": [(-1, 1)] * 2, "algorithm": "gc-sfla", "budget": 400, "name": str(uuid.uuid4())}
    with Proxy(live_server.url, lose_every_other_answer) as proxy:
        result = Client(proxy.url).minimize(sum, **arguments)
    assert [job.id for job in client.jobs(name=arguments["name"])] == [result.job_id]
    assert result.x.tobytes() == frogleap.minimize(sum, seed=result.spec["seed"], **arguments).x.tobytes()


def test_retry_after_is_honoured_as_seconds_and_as_a_date(live_server, pauses):
    date = formatdate(time.time() + 50, usegmt=True)
    refusals = [problem(429, **{"retry-after": "7"}), problem(503, **{"retry-after": date}), httpx.Response(502)]
    with Proxy(live_server.url, lambda _, forward: refusals.pop(0) if refusals else forward()) as proxy:
        assert Client(proxy.url).algorithms()
    assert pauses[0] == 7 and 30 < pauses[1] <= 50 and pauses[2] < 1


def test_retries_end_with_the_last_refusal(live_server, pauses):
    with Proxy(live_server.url, lambda *_: problem(503)) as proxy, pytest.raises(ApiError, match="Not now") as caught:
        Client(proxy.url, retry_seconds=30).algorithms()
    assert caught.value.status == 503 and 28 <= sum(pauses) <= 30


@pytest.mark.parametrize(("status", "kind"), [(401, Unauthorized), (404, NotFound), (500, ApiError)])
def test_other_refusals_are_not_retried(live_server, status, kind):
    with Proxy(live_server.url, lambda *_: problem(status)) as proxy, pytest.raises(kind):
        Client(proxy.url, " the-key\n").algorithms()
    assert [request.headers["authorization"] for request in proxy.requests] == ["Bearer the-key"]


def test_an_address_where_nothing_listens_fails_soon_and_plainly(pauses):
    with pytest.raises(Unreachable, match="frogleap serve"):
        Client(f"http://127.0.0.1:{free_port()}").algorithms()
    assert sum(pauses) <= 1


@pytest.mark.parametrize(
    "answer", [httpx.Response(200, html="<p>Hello"), httpx.Response(404, json=[]), httpx.Response(301)]
)
def test_another_kind_of_server_is_recognised(live_server, answer):
    with Proxy(live_server.url, lambda *_: answer) as proxy, pytest.raises(Unreachable, match="not as a Frogleap"):
        Client(proxy.url).algorithms()


def test_a_stream_that_breaks_off_is_resumed_where_it_was(live_server, client, pauses):
    job = client.wait(client.submit(SMALL))

    def cut_after_300_points(_, forward):
        head, _, data = forward().text.partition("data: ")
        progress = json.loads(data.splitlines()[0])
        if len(progress["points"]) <= 300:
            return httpx.Response(200, text=f"{head}data: {data}")
        progress["points"] = progress["points"][:300]
        return httpx.Response(200, text=f"{head}data: {json.dumps(progress)}\n\nevent: progress\ndata: {{")

    with Proxy(live_server.url, cut_after_300_points) as proxy:
        points = [point for progress in Client(proxy.url).stream(job) for point in progress.points]
    assert points == client.history(job) and len(proxy.requests) > 1


def test_events_are_split_at_line_feeds_alone_however_they_arrive():
    stream = ': hello\n\nevent: end\r\ndata: "a\u2028b\x85"\r\n\r\n'.encode()
    events = list(transport.server_events(bytes([byte]) for byte in stream))
    assert [name for name, _ in events] == ["", "end"] and json.loads(events[1][1]) == "a\u2028b\x85"


def test_fields_and_states_of_a_newer_server_are_kept(live_server, client):
    job = client.wait(client.submit(SMALL))

    def newer(_, forward):
        answer = json.loads(forward().text, object_hook=lambda members: members | {"cost": 3})
        return httpx.Response(200, json=answer | {"status": "archived"})

    with Proxy(live_server.url, newer) as proxy:
        seen, history = Client(proxy.url).job(job), Client(proxy.url).history(job)
    assert (seen.status, seen.cost, seen.best.cost, seen.document()["cost"]) == ("archived", 3, 3, 3)
    assert history == client.history(job)
