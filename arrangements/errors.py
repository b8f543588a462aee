class ArrangementError(ValueError):
    """An arrangement's files cannot be used. The message names the file and the key."""
