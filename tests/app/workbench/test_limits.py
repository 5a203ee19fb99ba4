import asyncio
import threading

import pytest

from proda_app.workbench.jobs import Cancelled, Job
from proda_app.workbench.limits import LIMITS
from proda_app.workbench.state import NORMALISE, Workbench
from proda_app.workbench.uploads import Uploads
from proda_app.workbench.visits import Visits
from proda_core import InputError
from proda_core.analysis import open_project, save_project
from proda_core.tables import limits


def test_an_upload_past_a_limit_is_refused_and_deleted_and_unused_ones_make_way(monkeypatch):
    monkeypatch.setattr(LIMITS, "upload", 10)
    monkeypatch.setattr(LIMITS, "disk", 15)
    in_use = []
    uploads = Uploads(lambda: in_use)
    first, second, third, fourth = map(uploads.begin, ["a", "b", "c", "NUL.txt"])
    uploads.append(first, b"x" * 8)
    with pytest.raises(InputError, match="larger than"):
        uploads.append(first, b"x" * 3)
    uploads.append(second, b"x" * 8)
    in_use += third, fourth
    uploads.append(third, b"x" * 8)
    with pytest.raises(InputError, match="for each visitor"):
        uploads.append(fourth, b"x" * 8)
    assert [path.exists() for path in (first, second, third, fourth)] == [False, False, True, False]
    assert fourth.name == "_NUL.txt"
    uploads.delete_all()


def test_jobs_wait_their_turn_know_their_place_and_can_leave_the_queue(monkeypatch):
    monkeypatch.setattr(LIMITS, "jobs", 1)
    go, done, places = threading.Event(), [], []

    async def until(place):
        while not places or f"number {place} " not in places[-1]:
            await asyncio.sleep(0.01)

    async def run():
        jobs = [Job(lambda _, name=name: (go.wait(30), done.append(name))) for name in "abc"]
        shows = [lambda _: None, lambda _: None, lambda status: places.append(status.stage)]
        tasks = []
        for job, show in zip(jobs, shows, strict=True):
            tasks.append(asyncio.create_task(job.run(show)))
            await asyncio.sleep(0.1)
        await until(2)
        jobs[1].cancel()
        await until(1)
        go.set()
        return await asyncio.gather(*tasks, return_exceptions=True)

    assert isinstance(asyncio.run(asyncio.wait_for(run(), 30))[1], Cancelled)
    assert done == ["a", "c"]


def test_a_full_server_still_lets_its_visitors_come_back(monkeypatch):
    monkeypatch.setattr(LIMITS, "visitors", 1)
    visits = Visits()
    assert visits.has_room_for("", "")
    visit = visits.enter("", "", Workbench)
    assert visits.has_room_for(visit.browser, visit.tab) and not visits.has_room_for(visit.browser, "")
    for _ in range(100):
        visits.enter(visit.browser, visit.tab, Workbench)
    assert not visits.has_room_for(visit.browser, visit.tab)


def test_what_needs_too_much_memory_is_refused_and_nothing_is_lost(monkeypatch, small_file, tmp_path):
    state = Workbench()
    asyncio.run(state.files.open_table(small_file))
    save_project(state.project, tmp_path / "saved.proda")
    table = state.results.table
    monkeypatch.setattr(limits, "MAX_MEMORY", 100_000)
    for action in state.files.open_table(small_file), state.go(NORMALISE):
        asyncio.run(action)
        assert "of memory that this server gives" in state.error and state.results.table is table
    with pytest.raises(InputError, match="of memory"):
        open_project(tmp_path / "saved.proda")
