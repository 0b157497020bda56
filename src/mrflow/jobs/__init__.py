"""The workflow's jobs: what each is asked to do, what it recorded, and whether that still holds."""
