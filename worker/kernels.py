"""A process that fills the kernel cache on a first start, so that later jobs need not wait for the compiler.

It is not a thread of a worker, where it would hold the GIL and Numba's lock against a job and leave its memory behind.
"""

import logging
import os
import signal
import threading

log = logging.getLogger("worker")

FIRST_ALGORITHM = "gc-sfla"


def load_if_compiled(is_compiled_ahead: bool) -> None:
    """What a worker does before its first job. It compiles nothing, since that job may need other kernels, or none."""
    from frogleap.compiled.cache import compile_quietly, while_cached
    from frogleap.run import warm_up

    if is_compiled_ahead:
        compile_quietly()
    with while_cached():
        warm_up([FIRST_ALGORITHM])


def _end_with_the_parent() -> None:
    os.read(0, 1)
    os._exit(0)


def compile_ahead() -> None:
    from frogleap.compiled.cache import cache_folder, compile_alone
    from frogleap.run import warm_up
    from frogleap.run.admission import take_model
    from frogleap.spec import read_spec

    folder = cache_folder()
    if folder is None or not os.access(folder, os.W_OK):
        log.info("The kernel cache is not writable, so each worker compiles what it lacks. See FROGLEAP_CACHE_DIR")
        return
    compile_alone()
    # The interpreter comes first, since every job needs it. A worker compiles its job's algorithm meanwhile.
    own_problem = read_spec({"expression": "x1", "bounds": [[0, 1]]})
    take_model(own_problem).evaluate([0])
    os.nice(19)  # a waiting job's kernels go first, on every core
    warm_up([FIRST_ALGORITHM, "search"])
    warm_up()


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()

    from app.hosting.logs import configure_logging
    from app.settings import Settings

    configure_logging(Settings())
    compile_ahead()


if __name__ == "__main__":
    main()
