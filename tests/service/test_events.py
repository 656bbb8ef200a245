"""A job's progress as server-sent events."""

import json

from tests.support.jobs import ENDLESS, SMALL, history, read, run_job, submit


def events(lines):
    event = {}
    for line in lines:
        name, _, value = line.partition(": ")
        if name:
            event[name] = json.loads(value) if name == "data" else value
        elif not line and event:
            yield event
            event = {}


def points_of(received):
    return [point for event in received for point in event["data"].get("points", [])]


def test_an_ended_job_streams_its_history_and_a_closing_event(api):
    job = run_job(api, SMALL)
    answer = api.get(f"/jobs/{job['id']}/events")
    received = list(events(answer.iter_lines()))
    assert answer.headers["Content-Type"].startswith("text/event-stream")
    assert points_of(received) == history(api, job)
    assert (received[-1]["event"], received[-1]["data"]) == ("end", job)


def test_a_stream_resumes_after_the_last_event_seen(live_server):
    http = live_server.http
    job = submit(http, ENDLESS)
    url = f"/jobs/{job['id']}/events"
    with http.stream("GET", url) as stream:
        first = next(event for event in events(stream.iter_lines()) if event["data"]["points"])
    assert first["data"]["status"] == "running"
    with http.stream("GET", url, headers={"Last-Event-ID": first["id"]}) as stream:
        http.post(f"/jobs/{job['id']}/cancel")
        rest = list(events(stream.iter_lines()))
    assert points_of([first, *rest]) == history(http, job)
    assert (rest[-1]["event"], rest[-1]["data"]) == ("end", read(http, job))


def test_a_stream_says_when_its_job_is_deleted(live_server):
    job = submit(live_server.http, ENDLESS)
    with live_server.http.stream("GET", f"/jobs/{job['id']}/events") as stream:
        live_server.http.delete(f"/jobs/{job['id']}")
        assert list(events(stream.iter_lines()))[-1]["event"] == "deleted"
