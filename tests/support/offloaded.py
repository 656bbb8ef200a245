"""Work for app.offload, in a module that its child process can import."""

import os


def process_id(body: bytes) -> int:
    return os.getpid()


def end_process(body: bytes) -> None:
    os._exit(1)
