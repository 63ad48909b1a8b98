"""Puts in the journal the targets of a watch that were in sight from start to end."""

from __future__ import annotations

from gcs.flight.context import Context
from gcs.flight.history.sight import known_until_s, sights


class Sighting:
    """It judges whenever a post or a sortie is over, since either may settle a silence."""

    def __init__(self, context: Context) -> None:
        self._context, self._judged = context, 0

    def step(self) -> None:
        context, history = self._context, self._context.history
        if history.plan.scenario.job.kind != "watch":
            return
        news = sum(len(launch.posts) + launch.landed for launch in history.flights)
        if news == self._judged:
            return
        self._judged, now_s = news, known_until_s(history)
        over = {
            target.id
            for target in history.plan.scenario.targets
            if target.id not in history.served and all(leg.to_s <= now_s for leg in target.track)
        }
        for name, sight in sights(context.site, history, over).items():
            if sight.kept:
                context.journal.write("served", target=name, watched=not sight.presumed_s)
                context.say(None, f"{name} was kept in sight")
