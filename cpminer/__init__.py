"""Constraint-based pattern mining on SAT, ASP and a native engine.

`__init__.pyi` lists the public names. Each is imported when it is first used, so that the command starts quickly.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__.remove("_blank")  # only pickles call it
