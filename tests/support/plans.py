"""Running a spec in this process, as a worker would."""

from frogleap.report import report_of
from frogleap.run import Run
from frogleap.spec import read_spec


def free(*names, **fields):
    return [{"name": name, **fields} for name in names]


def finished(**spec):
    run = Run(read_spec({"seed": 1, **spec}))
    run.advance()
    return run


def reported(**spec):
    run = finished(**spec)
    return report_of(run.spec, run.best.x, run.conclusion)


def warning_codes(run):
    return [warning["code"] for warning in run.conclusion["warnings"]]
