"""Vendors' antenna patterns: reading their files, and choosing the one that a cell means."""

from radio.patterns.library import PatternLibrary
from radio.patterns.msi import read_pattern
from radio.patterns.pattern import Cut, Pattern, PatternError

__all__ = ["Cut", "Pattern", "PatternError", "PatternLibrary", "read_pattern"]
