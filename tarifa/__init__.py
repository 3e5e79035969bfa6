"""An open pipeline for a life insurer's close.

The public Python interface is `tarifa.actuarial`. Every other module is private.
"""

__version__ = "0.2.0"
