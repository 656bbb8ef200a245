"""POST /models."""

import gzip

from tests.files.samples import LP, SPEC


def test_the_spec_of_a_file_can_be_posted_as_it_is(idle_api):
    answer = idle_api.post("/models", content=gzip.compress(LP.encode())).json()
    assert answer == {"spec": SPEC, "notes": []}
    assert idle_api.post("/jobs", json=answer["spec"]).status_code == 202


def test_a_refusal_gives_the_line(idle_api):
    answer = idle_api.post("/models", content=LP.replace("2.5", "2,5"))
    assert (answer.status_code, answer.json()["errors"][0]["line"]) == (422, 5)


def test_the_unpacked_size_is_limited(idle_api):
    answer = idle_api.post("/models", content=gzip.compress(b"\n" * 2**20) * 2000)
    assert answer.status_code == 422 and "once unpacked" in answer.json()["detail"]
