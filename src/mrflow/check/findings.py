"""What a check found, and how it is printed."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from textwrap import indent

_STUDIES_NAMED = 20
_ADDRESS_REMEDY = (
    "For each: check the network, mend its address, or get the file another way, put it in a "
    "folder DIR and set `mirror: DIR` in config/config.yaml. --offline skips the addresses."
)


@dataclass
class CheckReport:
    configuration: list[str] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    addresses: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    checked: str = ""

    @property
    def problem_count(self) -> int:
        return len(self.configuration) + len(self.files) + len(self.addresses)

    def total_line(self) -> str:
        return f"Found {counted(self.problem_count, 'problem', 'problems')}."

    def text(self) -> str:
        sections = []
        if self.configuration:
            sections.append(_section("Configuration (no study can run)", self.configuration))
        if self.files:
            sections.append(_section("Files", self.files))
        if self.addresses:
            sections.append(f"{_section('Addresses', self.addresses)}\n{_ADDRESS_REMEDY}")
        if self.notes:
            sections.append(_section("Notes", self.notes))
        ending = self.checked if self.problem_count else f"{self.checked}\n{self.total_line()}"
        return "\n\n".join([*sections, ending])


def with_cost(message: str, studies: Iterable[str]) -> str:
    names = list(dict.fromkeys(studies))
    if not names:
        return message
    listed = ", ".join(names[:_STUDIES_NAMED])
    if len(names) > _STUDIES_NAMED:
        listed += f" and {len(names) - _STUDIES_NAMED} more"
    return f"{message}\nThis would stop {counted(len(names), 'study', 'studies')}: {listed}."


def counted(number: int, one: str, several: str) -> str:
    return f"{number or 'no'} {one if number == 1 else several}"


def _section(title: str, items: list[str]) -> str:
    return "\n".join([f"{title}:", *(f"- {indent(item, '  ').lstrip()}" for item in items)])
