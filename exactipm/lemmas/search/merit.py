"""What a descent minimises, and under which constraints."""

from collections.abc import Hashable
from dataclasses import dataclass

from flint import arb
from gmpy2 import mpq

from exactipm.lemmas.search.objective import Objective, Trial
from exactipm.lemmas.search.observation import BRANCHES, Goal, Observation
from exactipm.lemmas.search.slacks import Ball, Gap, Gauge, angle, difference, log_ratio
from exactipm.logic.balls import ball
from exactipm.rationals import Rational

_NUDGE = mpq(1, 2**40)
_NOISE = arb(2) ** -200  # a smaller relative change is rounding


@dataclass(frozen=True)
class Merit:
    """The room that a goal has left, by a gauge; or how far a `constant` of the lemma is from the
    value at which the goal fails. That distance does not vanish where both sides merely meet, as
    they do on the central path, so such ties do not attract the search."""

    goal: Goal
    gauge: Gauge = log_ratio
    constant: str | None = None

    def value(self, objective: Objective, trial: Trial) -> Ball | None:
        if self.constant is not None:
            return self._distance(objective, trial, self.constant)
        rooms = (claim.room(self.gauge) for claim in trial.observed.goals.get(self.goal, ()))
        return min((room for room in rooms if room is not None), default=None)

    def span(self, value: Ball) -> Ball:
        """A change of the value that would be a large one. A logarithm has a unit of its own."""
        logarithmic = self.constant is None and self.gauge is log_ratio
        return arb(1) if value.is_zero() or (logarithmic and abs(value) > 1) else abs(value)

    def _distance(self, objective: Objective, trial: Trial, name: str) -> Ball | None:
        value = constants_of(objective)[name]
        nudge = _NUDGE * (abs(value) or 1)
        nudged = objective.observe_with(trial, name, value + nudge)
        pairs = zip(self._rooms(trial.observed), self._rooms(nudged), strict=False)
        distances = (
            (room / abs(other - room) * ball(nudge)).mid()
            for room, other in pairs
            if room is not None and other is not None and abs(other - room) > abs(room) * _NOISE
        )
        return min(distances, default=None)

    def _rooms(self, observed: Observation | None) -> list[Ball | None]:
        claims = observed.goals.get(self.goal, ()) if observed else ()
        return [entry.room(difference) for claim in claims for entry in claim.entries()]

    def limits(self, objective: Objective, trial: Trial) -> dict[Hashable, Ball]:
        """The room in each hypothesis that comes before the goal and has been seen to fail."""
        rooms: dict[Hashable, Ball] = {}
        observed = trial.observed
        for name, claim in observed.hypotheses[: observed.hypotheses_before.get(self.goal)]:
            binds = name in objective.binding or name.startswith(BRANCHES)
            for k, entry in enumerate(claim.entries() if binds else ()):
                if not (isinstance(entry, Gap) and entry.relation == "="):
                    room = entry.room(angle)
                    rooms.setdefault((name, k), arb(0) if room is None else room)
        return rooms


def constants_of(objective: Objective) -> dict[str, Rational]:
    """The lemma's rational constants."""
    given = {
        **objective.lemma._defaults,
        **objective.lemma.constants,
        **objective.constants,
    }
    return {
        name: mpq(value)
        for name, value in given.items()
        if hasattr(value, "denominator") and not isinstance(value, bool)
    }
