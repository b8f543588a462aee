"""Reads what a mail says and what kind of mail it is. This package needs no database."""
