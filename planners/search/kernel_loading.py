"""Gets the kernels ready: from the disk cache, or by compiling them once."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache
from threading import Thread

from planners.search.problem import Search

NOTICE_AFTER_S, POLL_S = 2.0, 0.1
COMPILING = "Compiling or loading the planner. The first time, this takes a minute or two."


def wait_for_kernels(load: Callable[[], object], search: Search) -> None:
    """Run a first call of kernels aside, so the caller hears why it is slow and may cancel."""
    loaded, timeout_s = _started(load), NOTICE_AFTER_S
    while not wait([loaded], timeout_s).done:
        search.report(COMPILING, 0.0)
        timeout_s = POLL_S
    loaded.result()


@cache
def _started(load: Callable[[], object]) -> Future[object]:
    loaded: Future[object] = Future()

    def run() -> None:
        try:
            loaded.set_result(load())
        except Exception as error:
            loaded.set_exception(error)

    Thread(target=run, name="compiling", daemon=True).start()
    return loaded
