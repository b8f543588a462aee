"""Deprecated: these names are now in `radio.patterns`."""

from radio.patterns import Cut, Pattern, PatternError, PatternLibrary, read_pattern
from radio.patterns.msi import LARGEST_FILE_BYTES

__all__ = ["LARGEST_FILE_BYTES", "Cut", "Pattern", "PatternError", "PatternLibrary", "read_pattern"]
