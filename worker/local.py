"""A local worker process of `frogleap serve`."""

import gc
import os
import signal
import threading
import time
from contextlib import closing
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from app.settings import Settings

# If a signal is lost, a job starts this late.
LOOK_ANYWAY_SECONDS = 0.5
# How long a worker may take to hand its job back once the server has gone.
LAST_SECONDS = 4


def work(settings: "Settings", stopping: threading.Event) -> None:
    """Run jobs as they arrive, until `stopping` is set."""
    from app.store.database import Database
    from app.store.signals import Channel
    from worker.runner import Runner

    with (
        closing(Database(settings)) as database,
        closing(database.listen(Channel.WORK)) as listener,
        closing(Runner(settings, database, stopping.is_set)) as runner,
    ):
        while not stopping.is_set():
            runner.run_waiting_jobs()
            listener.receive(LOOK_ANYWAY_SECONDS)


def _stop_with_the_server(stopping: threading.Event, ready: threading.Event) -> None:
    while os.read(0, 1):
        pass
    stopping.set()
    if ready.is_set():
        time.sleep(LAST_SECONDS)
    os._exit(0)


def main() -> None:
    stopping, ready = threading.Event(), threading.Event()
    # Ctrl-C reaches the whole process group, and the server decides when its workers stop.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())
    threading.Thread(target=_stop_with_the_server, args=(stopping, ready), daemon=True).start()

    # Imported late, so that the signals above are handled from the first moment.
    from app.hosting.logs import configure_logging
    from app.settings import Settings
    from worker.kernels import load_if_compiled

    settings = Settings()
    configure_logging(settings)
    load_if_compiled(settings.precompile)
    gc.freeze()
    ready.set()
    work(settings, stopping)


if __name__ == "__main__":
    main()
