"""A project's configuration: settings, datasets and the design table."""
