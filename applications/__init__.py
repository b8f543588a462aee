"""An import as an operator's application: where it stands, its decision letter, and its undoing."""
