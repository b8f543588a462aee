"""The form that writes an arrangement's file. It has no rules: the loader judges what it wrote."""
