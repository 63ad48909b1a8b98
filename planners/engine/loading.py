"""Gets the kernels ready: from the disk cache, or by compiling them once."""

from __future__ import annotations

from concurrent.futures import Future, wait
from threading import Thread

from planners.engine.anneal import anneal
from planners.engine.arrays import World
from planners.engine.encode import worker_copy
from planners.problem import Search

NOTICE_AFTER_S, POLL_S = 1.5, 0.1
COMPILING = "Compiling the search. This happens once, and takes about 20 seconds."


def load_kernels(world: World, search: Search) -> None:
    """The time that this takes is not the search's. The caller may cancel meanwhile."""
    with search.paused():
        loaded: Future[None] = Future()

        def load() -> None:
            try:
                loaded.set_result(anneal(worker_copy(world), 0, 1.0, 1.0, False))
            except Exception as error:
                loaded.set_exception(error)

        Thread(target=load, name="compiling", daemon=True).start()
        timeout_s = NOTICE_AFTER_S
        while not wait([loaded], timeout_s).done:
            search.report(COMPILING, 0.0)
            timeout_s = POLL_S
        loaded.result()
