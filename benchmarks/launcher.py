"""Run a command and print its seconds, peak kilobytes and exit status: launcher.py LIMIT OUTPUT COMMAND...

A child's peak memory starts from its parent's size, so commands start from this small process.
"""

import os
import signal
import sys
import time

if __name__ == "__main__":
    limit, output, *command = sys.argv[1:]
    log = os.open(output, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600)
    start = time.perf_counter()
    child = os.fork()
    if child == 0:
        os.dup2(log, 1)
        os.dup2(log, 2)
        signal.setitimer(signal.ITIMER_REAL, float(limit))  # The timer outlives exec, and ends the command.
        try:
            os.execvp(command[0], command)
        finally:
            os._exit(127)
    _, status, usage = os.wait4(child, 0)
    kilobytes = usage.ru_maxrss // (1024 if sys.platform == "darwin" else 1)
    print(time.perf_counter() - start, kilobytes, os.waitstatus_to_exitcode(status))
