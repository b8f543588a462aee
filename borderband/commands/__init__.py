"""Each command has one module here, which defines a click command named `command`."""
