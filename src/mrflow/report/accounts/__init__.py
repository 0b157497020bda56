"""What is said of each kind of study. A new kind adds a module here, and a line to `kinds.py`."""
