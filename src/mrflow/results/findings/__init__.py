"""What the checks can find. A finding is data until its `message` puts it into words.

The checks in `analysis/` make them, and docs/warnings.md says when each is raised.
"""
