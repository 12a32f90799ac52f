"""A command forks before it loads anything: the child works, and the parent supervises it."""

import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from exactipm.cli.output import complain
from exactipm.clock import GRACE_SECONDS
from exactipm.errors import INTERRUPTED, ExactipmError, NoVerdictError
from exactipm.processes import messages
from exactipm.processes.messages import Message

_ERASE_SPINNER = "\r\x1b[2K\x1b[?25h"  # and show the cursor again


def supervised(command: Callable[[], int], report_stop: Callable[[str], int]) -> int:
    """Return the command's exit code in the child; the parent exits with it, and never returns.
    `report_stop` prints why there is no verdict, and gives the exit code for that."""
    endings = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    watched = [number for number in endings if signal.getsignal(number) != signal.SIG_IGN]
    (inbox, outbox), (lifeline, held_end) = os.pipe(), os.pipe()
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, watched)  # until each side has its handlers
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if it is ignored, exit codes are lost
    try:
        child = os.fork()
    except OSError:  # no process to spare: the command can still stop between its steps
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        return command()
    if child:
        os.close(outbox)
        _exit(_supervise(child, inbox, watched, report_stop))
    os.close(inbox)
    os.close(held_end)
    messages.connect(outbox)
    messages.end_with_the_supervisor(lifeline)
    if signal.SIGINT in watched:
        signal.signal(signal.SIGINT, _interrupt_once)
    try:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, set(watched) - mask)
        code = command()
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    except KeyboardInterrupt:  # just before the command, or just after
        code = report_stop(INTERRUPTED)
    messages.send(Message.ANSWER, bytes([code]))
    return code


def _interrupt_once(*_: object) -> None:
    """Ctrl-C comes twice, from the terminal and from the supervisor."""
    signal.signal(signal.SIGINT, lambda *_: None)
    raise KeyboardInterrupt


def _supervise(
    child: int, inbox: int, watched: list[signal.Signals], report_stop: Callable[[str], int]
) -> int:
    """Only an answer gives the exit code: a user's file may end the child with any."""
    from exactipm.processes.supervisor import Supervisor

    def reap() -> int:
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])

    def pass_on(number: int, _: object) -> None:
        if number != signal.SIGINT:
            fatal.append(number)
        elif supervisor.code is None:
            with suppress(ProcessLookupError):
                os.kill(child, number)
        supervisor.stop(INTERRUPTED, 0 if fatal else GRACE_SECONDS)

    fatal: list[int] = []
    try:
        supervisor = Supervisor("process", child, messages.read(os.fdopen(inbox, "rb")), reap)
    except NoVerdictError as stop:
        return report_stop(str(stop))
    for number in watched:
        signal.signal(number, pass_on)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, watched)
    answer = b""
    try:
        while True:  # after the answer, whatever is to run at exit runs
            answer = supervisor.answer()
    except NoVerdictError as stop:
        reason = str(stop)
    if supervisor.code and supervisor.code < 0 and sys.stderr.isatty():
        with suppress(OSError):
            print(_ERASE_SPINNER, end="", file=sys.stderr, flush=True)
    if fatal:  # show the caller the signal that ended the command
        signal.signal(fatal[0], signal.SIG_DFL)
        signal.raise_signal(fatal[0])
    if answer:
        return answer[0]
    for function, args in supervisor.take(Message.IF_KILLED)[-1:]:
        try:
            if (code := function(*args, reason, supervisor.take(Message.KEEP))) is not None:
                return int(code)
        except (ExactipmError, OSError) as error:
            complain("error", error)
    return report_stop(reason)


def _exit(code: int) -> NoReturn:
    with suppress(OSError):
        sys.stdout.flush()
    os._exit(code)  # whatever is to run at exit has run in the child
