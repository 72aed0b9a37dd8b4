"""The methods, one subpackage each: signals in, a frozen result out. These names declare a method."""

from .declaration import Analysis, Needs, Result, Signals, Table
from .parameters import parameter

__all__ = ["Analysis", "Needs", "Result", "Signals", "Table", "parameter"]
