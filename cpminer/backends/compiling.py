"""Whether a back end is waiting for its compiler, which the progress line shows; and how to ask for compiled code."""

import threading

ALWAYS_VARIABLE = "CPMINER_ALWAYS_COMPILE"
"""If this is set and not 0, no kernel is interpreted for want of a compiled one."""

is_compiling = threading.Event()
