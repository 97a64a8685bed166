"""A few lines of progress, however many jobs there are."""

import time
from collections.abc import Callable

# Seconds: no line comes sooner after the last, and a finished job is always told of later.
SOONEST, LATEST = 5, 300


class Progress:
    """Gives a line for each tenth of the jobs."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.clock, self.tenths = clock, 0
        self.began = self.spoke = clock()

    def line(self, done: int, total: int) -> str | None:
        """What to say now that this many jobs are done, if anything."""
        now, tenths = self.clock(), 10 * done // total
        if done < total and now - self.spoke < (SOONEST if tenths > self.tenths else LATEST):
            return None
        self.spoke, self.tenths = now, tenths
        minutes, seconds = divmod(round(now - self.began), 60)
        return f"{done} of {total} jobs done, after {minutes} min {seconds} s."
