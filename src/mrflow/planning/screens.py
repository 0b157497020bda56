"""Dealing a screen's members into jobs."""

import math
from functools import partial
from pathlib import Path
from typing import Any

from mrflow.errors import InputError
from mrflow.files.patterns import files_by_trait
from mrflow.planning.jobs import File, Job, existing
from mrflow.planning.studies import StudyPlan
from mrflow.project.design import families_of, has_file_for_each
from mrflow.project.project import Entry, Project

Members = dict[str, list[Path]]  # The files of each trait.

# What one job gets, for a few minutes of work. A file of many traits takes more for its size.
_BYTES_OF_FILES, _BYTES_OF_ONE_FILE, _MEMBERS = 4_000_000_000, 200_000_000, 500


class ScreenPlan(StudyPlan):
    """A batch is named as in `3of8`. A new file joins one of them, and leaves the others alone."""

    def __init__(self, route: str, project: Project) -> None:
        super().__init__(route, project)
        self._members: dict[str, Members] = {}
        self._dealt: dict[str, dict[str, Members | None]] = {}

    def jobs(self) -> list[Job]:
        screens = self.project.screens
        batches = (self.batch(name, batch) for name in screens for batch in self._batches(name))
        return [*super().jobs(), *batches]

    def about(self, study: str) -> Entry:
        about, row = super().about(study), self.project.rows[study]
        if families := families_of(row, self.project.datasets):
            entries = {role: self.project.datasets[name] for role, name in families.items()}
            about |= {"families": entries, "row": vars(row)}
        return about

    def batch(self, study: str, batch: str) -> Job:
        parsed = self._parsed_inputs(study)
        for role, name in self._families(study).items():
            if has_file_for_each(self.project.datasets[name]):
                parsed[f"rsids_{role}"] = self._parsed_rsids(name)
            else:
                parsed[f"parsed_{role}"] = [f"resources/{self.route}/families/{name}.arrow"]
        find = partial(self._batch_sources, study, batch)
        return Job.reading(f"{self.route}/screen/{study}.{batch}", find, **parsed)

    def batch_plan(self, study: str, batch: str) -> dict[str, Any]:
        """`families` has the batched side first, and `share` slices its traits."""
        files = self._batch_members(study, batch)
        families = {
            role: {"reading": self.reading(name), "files": _as_text(files[role])}
            for role, name in self._families(study).items()
        }
        number, count = map(int, batch.split("of"))
        is_dealt = self._batches(study)[batch] is not None
        return self.selection(study) | {
            "study": study,
            "about": super().about(study),
            "error_correlation": self.error_correlation(study),
            "families": families,
            "share": (None,) if is_dealt else (number - 1, None, count),
        }

    def batch_records(self, study: str) -> list[str]:
        folder = f"resources/{self.route}/screens/{study}"
        return [f"{folder}/{batch}.jsonl" for batch in self._batches(study)]

    def _families(self, study: str) -> dict[str, str]:
        """The side to deal into batches is first: one whose members are parsed one by one."""
        datasets = self.project.datasets
        found = reversed(families_of(self.project.rows[study], datasets).items())
        return dict(sorted(found, key=lambda side: not has_file_for_each(datasets[side[1]])))

    def _members_of(self, dataset: str) -> Members | None:
        """None where only reading the file shows them."""
        entry = self.project.datasets[dataset]
        if has_file_for_each(entry) and dataset not in self._members:
            self._members[dataset] = files_by_trait(Path(entry["path"]).expanduser())
        return self._members.get(dataset)

    def _batches(self, study: str) -> dict[str, Members | None]:
        if study not in self._dealt:
            self._dealt[study] = self._deal(next(iter(self._families(study).values())))
        return self._dealt[study]

    def _deal(self, dataset: str) -> dict[str, Members | None]:
        members = self._members_of(dataset)
        if members is None:
            files = [file for file in self.gwas(dataset).source_files if isinstance(file, Path)]
            count = self._job_count(_bytes(files) / _BYTES_OF_ONE_FILE)
            return dict.fromkeys(f"{number + 1}of{count}" for number in range(count))
        size = sum(map(_bytes, members.values()))
        count = self._job_count(max(size / _BYTES_OF_FILES, len(members) / _MEMBERS))
        # In turn, and in the order in which they came, so that a new file moves no other.
        traits = sorted(members, key=lambda trait: members[trait][0].lstat().st_ctime_ns)
        hands = (traits[number::count] for number in range(min(count, max(len(traits), 1))))
        return {
            f"{number + 1}of{count}": {trait: members[trait] for trait in hand}
            for number, hand in enumerate(hands)
        }

    def _job_count(self, work: float) -> int:
        """A power of two, so that it seldom changes as files are added."""
        return self.project.settings["screen_jobs"] or 2 ** math.ceil(math.log2(max(work, 2)))

    def _batch_members(self, study: str, batch: str) -> dict[str, Members | None]:
        (outer, _), *others = self._families(study).items()
        inner = {role: self._members_of(name) for role, name in others}
        return {outer: self._batches(study)[batch]} | inner

    def _batch_sources(self, study: str, batch: str) -> dict[str, list[File]]:
        sources, names = self._chain_files(study), self._families(study)
        for role, members in self._batch_members(study, batch).items():
            entry, user = self.project.datasets[names[role]], f"dataset '{names[role]}'"
            sources[f"regions_{role}"] = existing(entry.get("regions"), user)
            if members is None:
                sources[f"source_{role}"] = self.gwas(names[role]).source_files
            elif members:
                sources[f"source_{role}"] = [file for files in members.values() for file in files]
            else:
                cause = f"matches no file, and {user} needs it"
                raise InputError(entry["path"], cause, "Give its path from the project's folder.")
        return sources


def _bytes(files: list[Path]) -> int:
    return sum(file.stat().st_size for file in files)


def _as_text(members: Members | None) -> dict[str, list[str]] | None:
    if members is None:
        return None
    return {trait: [str(file) for file in files] for trait, files in members.items()}
