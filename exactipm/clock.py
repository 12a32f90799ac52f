"""The time limit, the time spent per phase and the progress reports of one computation."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import perf_counter

from exactipm.errors import InputError, NoVerdictError

GRACE_SECONDS = 0.3  # for a process to stop by itself, before it is killed
LONGEST_TIMER = 1e6  # seconds; every system's timers hold this many


def out_of_time(time_limit: float) -> NoVerdictError:
    return NoVerdictError(f"the time limit of {time_limit:g} s was reached")


class _GivenUpError(Exception):
    """It ends optional work."""


class Clock:
    """Long loops call `check`, so that a limit ends them between two steps."""

    def __init__(
        self, time_limit: float | None = None, progress: Callable[[str], None] | None = None
    ) -> None:
        if time_limit is not None and not (isinstance(time_limit, int | float) and time_limit >= 0):
            raise InputError(f"the time limit must be a number of seconds, not {time_limit!r}")
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function that takes a line, not {progress!r}")
        self.time_limit = time_limit
        self.progress = progress
        self.seconds: dict[str, float] = {}
        self.iterations = 0
        self._start = perf_counter()
        self._booked = 0.0
        self._is_optional = False

    def check(self) -> None:
        if self.time_limit is not None and perf_counter() - self._start >= self.time_limit:
            raise out_of_time(self.time_limit)
        if self._is_optional and self.is_running_out:
            raise _GivenUpError

    @contextmanager
    def optional(self) -> Iterator[None]:
        """The work inside is given up once half of the time is gone."""
        before, self._is_optional = self._is_optional, True
        try:
            with suppress(_GivenUpError):
                yield
        finally:
            self._is_optional = before

    @property
    def is_running_out(self) -> bool:
        """Whether half of the time is gone."""
        return self.time_limit is not None and 2 * (perf_counter() - self._start) >= self.time_limit

    def restart(self) -> None:
        """Let the limit hold anew, for another question."""
        self._start = perf_counter()

    def count_iteration(self, bits: int) -> None:
        """The search takes a step in arithmetic of this precision. A subclass may refuse it, for
        a limit that does not depend on the machine's speed."""
        self.iterations += 1

    def report(self, message: str) -> None:
        self.check()
        if self.progress is not None:
            self.progress(message)

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Book the time inside to `name`, less that of any phase nested in it."""
        start, booked = perf_counter(), self._booked
        try:
            yield
        finally:
            own = perf_counter() - start - (self._booked - booked)
            self.seconds[name] = self.seconds.get(name, 0.0) + own
            self._booked += own


class OutOfBitsError(NoVerdictError):
    """A search needs more precision than it is allowed."""


class PrecisionLimit(Clock):
    """For a search within another computation, whose time limit holds too."""

    def __init__(
        self, outer: Clock, bits: int, progress: Callable[[str], None] | None = None
    ) -> None:
        super().__init__(progress=progress)
        self._outer, self._bits = outer, bits

    def check(self) -> None:
        self._outer.check()

    def count_iteration(self, bits: int) -> None:
        if bits > self._bits:
            raise OutOfBitsError
