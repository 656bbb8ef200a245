"""The registry. A module is imported when its algorithm is first asked for."""

from importlib import import_module

from frogleap.algorithms.machine import Algorithm
from frogleap.common.names import simplified

# name -> "module:attribute" in this package
_LOCATIONS = {
    "gc-sfla": "sfla:GC_SFLA",
    "sfla": "sfla:SFLA",
    "cma-es": "portfolio.cma_es:CMA_ES",
    "l-shade": "portfolio.l_shade:L_SHADE",
    "auto": "portfolio.stages:AUTO",
    "search": "portfolio.stages:SEARCH",
    "apso": "rivals.apso:APSO",
    "gabc": "rivals.gabc:GABC",
    "dcpso": "rivals.dcpso:DCPSO",
    "meabc": "rivals.meabc:MEABC",
}
ALGORITHM_NAMES = tuple(_LOCATIONS)
_BY_SIMPLIFIED_NAME = {simplified(name): location for name, location in _LOCATIONS.items()}


def find_algorithm(name: str) -> Algorithm | None:
    location = _BY_SIMPLIFIED_NAME.get(simplified(name))
    if location is None:
        return None
    module, attribute = location.split(":")
    algorithm: Algorithm = getattr(import_module(f"{__name__}.{module}"), attribute)
    return algorithm


def all_algorithms() -> list[Algorithm]:
    return [algorithm for name in ALGORITHM_NAMES if (algorithm := find_algorithm(name))]
