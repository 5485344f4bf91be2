"""Progress, notes and warnings go to loggers under `tailrace`, and by default to standard error."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from networks.wording import for_caller
from tailrace.console.terminal import tell

_LOGGER = logging.getLogger("tailrace")
_LOGGER.addHandler(logging.NullHandler())  # or logging's last resort would show each warning a second time
_PREFIXES = {"tailrace.notes": "Note: ", "tailrace.warnings": "Warning: "}


class _Terminal(logging.Handler):
    """While a live display is on, that replaces `write`."""

    write: Callable[[str], None] = staticmethod(tell)

    def emit(self, record: logging.LogRecord) -> None:
        self.write(_PREFIXES.get(record.name, "") + record.getMessage())


TERMINAL = _Terminal()


def log(topic: str, text: str, by_default: bool = True) -> None:
    """Log under `progress`, `notes` or `warnings`.

    What the result also holds need not be shown `by_default`, that is, to a caller who has set up no logging.
    """
    logger, text = _LOGGER.getChild(topic), for_caller(text)
    level = logging.WARNING if topic == "warnings" else logging.INFO
    logger.log(level, text)
    if by_default and shown_by_default(topic, level):
        TERMINAL.handle(logging.makeLogRecord({"name": logger.name, "msg": text}))


def shown_by_default(topic: str, level: int = logging.INFO) -> bool:
    """True unless our loggers have a handler or a higher level, or the root logger writes to the terminal."""
    logger, streams = _LOGGER.getChild(topic), (sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__)
    above = [each for each in logging.root.handlers if getattr(each, "stream", sys.stderr) in streams]
    handlers = [*logger.handlers, *_LOGGER.handlers, *(above if _LOGGER.propagate else ())]
    wanted = level >= (logger.level or _LOGGER.level) and level > logging.root.manager.disable
    return wanted and all(isinstance(each, logging.NullHandler) for each in handlers)


@contextmanager
def on_terminal() -> Iterator[None]:
    """The commands' own set-up, which a library's `basicConfig` does not disturb."""
    level, propagate = _LOGGER.level, _LOGGER.propagate
    _LOGGER.addHandler(TERMINAL)
    _LOGGER.setLevel(logging.INFO)
    _LOGGER.propagate = False
    try:
        yield
    finally:
        _LOGGER.removeHandler(TERMINAL)
        _LOGGER.setLevel(level)
        _LOGGER.propagate = propagate


def progress_on_terminal() -> bool:
    return TERMINAL in _LOGGER.handlers or shown_by_default("progress")
