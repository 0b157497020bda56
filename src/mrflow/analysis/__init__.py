"""From a study's specification and data to its result. `pipeline.analyse` is the way in."""
