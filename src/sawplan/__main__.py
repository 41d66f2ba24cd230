"""The start of the `sawplan` process."""

import gc
import os
import signal

from sawplan.model.machine import COLLECTION_THRESHOLDS

INTERRUPTED = 130


def _leave(*_: object) -> None:
    """Ctrl-C outside a command, where nothing is being written. An import might swallow an exception."""
    os.write(2, b"\nInterrupted.\n")
    os._exit(INTERRUPTED)


def main() -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _leave)
    gc.set_threshold(*COLLECTION_THRESHOLDS)
    from sawplan import command

    try:
        command.main()
    finally:
        gc.freeze()  # spares Python a last search for garbage on its way out


if __name__ == "__main__":
    main()
