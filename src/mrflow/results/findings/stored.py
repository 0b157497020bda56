"""The type of a stored finding, which is read back as the class that was written."""

from typing import TYPE_CHECKING, Union

# Importing these declares every subclass.
from mrflow.results.findings import of_data, of_estimates, of_overlap  # noqa: F401
from mrflow.results.findings.base import Finding

if TYPE_CHECKING:
    AnyFinding = Finding
else:
    AnyFinding = Union[*Finding.__subclasses__()]
