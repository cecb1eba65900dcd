"""Ending promptly on Ctrl-C, also from inside a long library call."""

import os
import signal
import socket
import threading
import time

INTERRUPTED = 130

# How long the main thread gets to unwind and remove its scratch files.
_GRACE_SECONDS = 1.0


def watch_for_interrupt() -> None:
    """Start a thread that ends the process if an interrupt is not acted on in time.

    Python raises KeyboardInterrupt only between statements, and one eigendecomposition can take
    minutes.
    """
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.detach())

    def watch() -> None:
        while receiver.recv(1) != bytes([signal.SIGINT]):
            pass
        time.sleep(_GRACE_SECONDS)
        os.write(2, b"\nsymalg: interrupted\n")
        os._exit(INTERRUPTED)

    threading.Thread(target=watch, daemon=True).start()
