"""Getting the compiled kernels ready before the first job needs them."""

from frogleap.run import warm_up


def prepare_kernels() -> None:
    """Load or compile the default algorithm. The others follow when a job first names them."""
    warm_up(["gc-sfla"])
