"""The program that stands for a function: it lends its pipes to a fork of the process that has it.

_relay.py SOCKET NAME [ARGUMENT...]
"""

import marshal
import os
import socket
import sys

if __name__ == "__main__":
    with socket.socket(socket.AF_UNIX) as host:
        try:
            host.connect(sys.argv[1])
        except OSError:
            sys.exit("the Python call that had this function has ended")
        socket.send_fds(host, [b"."], [0, 1, 2])
        host.sendall(marshal.dumps((os.getpgrp(), sys.argv[2], sys.argv[3:])))
        status = host.recv(1)
    sys.exit(status[0] if status else "the function's process died")
