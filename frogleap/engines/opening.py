"""A plan's first evaluation, so that there is an answer however soon the run ends."""

from frogleap.engines.points import first_guess
from frogleap.engines.routine import Routine


class Opening(Routine):
    name = "initial"

    def work(self) -> None:
        domains, initial = self.model.domains, self.brief.initial
        is_only_point = bool(domains.fixed.all())
        scored = self.scorer.offer(first_guess(domains) if initial is None else initial, self.name, not is_only_point)
        if scored and is_only_point:
            if scored.violation:
                self.scorer.claim_infeasible()
            else:
                self.scorer.claim_bound(scored.value)
