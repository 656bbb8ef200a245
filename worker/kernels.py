"""Getting the compiled kernels ready before the jobs that need them."""

import logging
import threading
import time
from collections.abc import Callable

from frogleap.algorithms import ALGORITHM_NAMES
from frogleap.run import warm_up

log = logging.getLogger(__name__)

FIRST_ALGORITHM = "gc-sfla"
QUIET_SECONDS = 1.0


def prepare_first_kernels() -> None:
    warm_up([FIRST_ALGORITHM])


def prepare_other_kernels(idle_seconds: Callable[[], float]) -> None:
    """Load or compile the rest in the background, while the worker has nothing to do. No job waits for all of them."""

    def prepare() -> None:
        likeliest_first = sorted(ALGORITHM_NAMES, key=lambda name: name != "auto")
        for names in (*([name] for name in likeliest_first), None):
            while idle_seconds() < QUIET_SECONDS:
                time.sleep(QUIET_SECONDS)
            warm_up(names)
        log.debug("All kernels are ready")

    threading.Thread(target=prepare, name="kernels", daemon=True).start()
