"""An arrangement, and the levels, verdicts and dates that follow from it. It needs no Django."""
