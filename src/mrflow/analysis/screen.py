"""A screen: the univariable analysis of each trait of a family, or of each pair from two.

Each batch of members is one job. What it keeps of a member is small, and is reused by later runs.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from mrflow.analysis.data import GwasData, open_gwas
from mrflow.analysis.pipeline import analyse, failed_result
from mrflow.errors import MrflowError
from mrflow.files.atomic import write_text
from mrflow.files.typed_json import digest, from_json, to_json
from mrflow.instruments.sources import Sources
from mrflow.instruments.trait_regions import read_regions
from mrflow.jobs.job import Job
from mrflow.jobs.records import signatures
from mrflow.jobs.running import identities_of_needs
from mrflow.jobs.tasks import FileForEach, ScreenBatch
from mrflow.project.regions import intersection
from mrflow.results.screen import Member
from mrflow.runtime import log
from mrflow.specification import Specification
from mrflow.sumstats.family import StoredFamily
from mrflow.sumstats.parse import parse_gwas
from mrflow.sumstats.store import StoredGwas

T = TypeVar("T")
Traits = dict[str, str]  # A member has one trait in each role that a family fills.


class _ParsedFamily:
    """A family of one file, which an earlier job has parsed."""

    def __init__(self, path: Path) -> None:
        self._stored = StoredFamily(path)
        self.traits: Sequence[str] = self._stored.traits

    def gwas(self, trait: str) -> StoredGwas:
        return self._stored.gwas(trait)

    def files(self, trait: str) -> Sequence[Path]:
        return ()

    def release(self, trait: str) -> None:
        pass


class _UnparsedFamily:
    """A family with files for each trait. They are parsed into `scratch` when first needed."""

    def __init__(self, family: FileForEach, scratch: Path, threads: int) -> None:
        self._family, self._threads = family, threads
        self._parsed = {trait: scratch / str(at) for at, trait in enumerate(family.files)}
        self.traits: Sequence[str] = list(family.files)

    def gwas(self, trait: str) -> StoredGwas:
        if not (parsed := self._parsed[trait]).exists():
            reading, rsids = self._family.reading, self._family.rsids
            parse_gwas(self.files(trait), parsed, reading, rsids=rsids, threads=self._threads)
        return StoredGwas(parsed)

    def files(self, trait: str) -> Sequence[Path]:
        return self._family.files[trait]

    def release(self, trait: str) -> None:
        self._parsed[trait].unlink(missing_ok=True)


class Batch:
    """The members of one job, which share the work on the panel and on the other GWAS."""

    def __init__(self, job: Job[ScreenBatch], scratch: Path) -> None:
        self._job, self._task = job, job.task
        self._families = {
            role: _ParsedFamily(family)
            if isinstance(family, Path)
            else _UnparsedFamily(family, scratch / role, job.threads)
            for role, family in job.task.families.items()
        }
        self._regions = {role: read_regions(file) for role, file in job.task.regions.items()}
        self._outer: tuple[str, Sources] | None = None  # It holds the first family's latest trait.

    def members(self) -> Iterator[Member]:
        """Analyse each member, unless its specification, files and code are as they were."""
        task = self._task
        readings = [it.reading for it in task.families.values() if isinstance(it, FileForEach)]
        chains = signatures(task.shared.chains.values())
        shared = digest((self._job.code, identities_of_needs(self._job), readings, chains))
        # A trait may be parsed long before its last member is run, so all are signed first.
        signed = {
            role: {trait: signatures(family.files(trait)) for trait in family.traits}
            for role, family in self._families.items()
        }
        for traits in self._traits():
            specification = self._specification(traits)
            before = [signed[role][trait] for role, trait in traits.items()]
            key = digest((shared, specification, before))
            stored = task.target.with_name("members") / f"{digest(traits)}.json"
            if (member := _stored_member(stored, key)) is None:
                member = self._analysed(traits, specification)
                after = [signatures(self._families[role].files(it)) for role, it in traits.items()]
                if member.failure is None and after == before:
                    write_text(stored, to_json((key, member)))
            yield member

    def _traits(self) -> Iterator[Traits]:
        (role, outer), *others = self._families.items()
        is_one_family = self._task.specification.exposure == self._task.specification.outcome
        start, step = self._task.share
        for trait in outer.traits[start::step]:
            if not others:
                yield {role: trait}
            for other_role, inner in others:
                partners = (other for other in inner.traits if other != trait or not is_one_family)
                yield from ({role: trait, other_role: other} for other in partners)
            outer.release(trait)

    def _specification(self, traits: Traits) -> Specification:
        region = self._task.specification.region
        for role, of_traits in self._regions.items():
            region = intersection(region, of_traits.get(traits[role], ""))
        return replace(member_specification(self._task.specification, traits), region=region)

    def _analysed(self, traits: Traits, specification: Specification) -> Member:
        shared = self._shared  # A fault in these files is the whole batch's.
        try:
            data = shared._replace(sources=self._sources(traits, specification, shared.sources))
            return Member.of(traits, analyse(self._task.name, specification, data))
        except MrflowError as error:
            log.info("mrflow: %s", error)
            return failed_member(self._task, traits, str(error))
        except Exception as error:
            error.add_note(f"It arose in the screen's analysis of {traits}.")
            raise

    @cached_property
    def _shared(self) -> GwasData:
        return open_gwas(self._task.shared, self._task.specification, self._job.threads)

    def _sources(self, traits: Traits, specification: Specification, shared: Sources) -> Sources:
        def with_trait(sources: Sources, role: str) -> Sources:
            chain = sources.chains.get(self._task.specification.roles[role])
            gwas = self._families[role].gwas(traits[role])
            return sources.with_gwas(specification.roles[role], gwas, chain)

        outer, *inner = traits
        if self._outer is None or self._outer[0] != traits[outer]:
            self._outer = None  # This frees the last trait before the next is read.
            self._outer = traits[outer], with_trait(shared, outer)
        return with_trait(self._outer[1], inner[0]) if inner else self._outer[1]


def member_specification(screen: Specification, traits: Mapping[str, str]) -> Specification:
    """Put a trait in each family's place. Its dataset is called FAMILY.TRAIT."""
    names = screen.roles | {role: f"{screen.roles[role]}.{it}" for role, it in traits.items()}

    def inherited(by_dataset: dict[str, T]) -> dict[str, T]:
        families = {names[role]: screen.roles[role] for role in traits}
        return by_dataset | {
            own: by_dataset[it] for own, it in families.items() if it in by_dataset
        }

    return replace(
        screen,
        exposures=(names["exposure"],),
        outcome=names["outcome"],
        family_roles=(),
        ancestries=inherited(screen.ancestries),
        sds=inherited(screen.sds),
    )


def failed_member(task: ScreenBatch, traits: Traits, message: str) -> Member:
    specification = member_specification(task.specification, traits)
    return Member.of(traits, failed_result(task.name, specification, message), failure=message)


def failed_batch(task: ScreenBatch, message: str) -> list[Member]:
    """If not even the members' names are known, one member with no traits stands for them all."""
    (role, family), *others = task.families.items()
    known = family.files if isinstance(family, FileForEach) and not others else ()
    return [failed_member(task, traits, message) for traits in [{role: it} for it in known] or [{}]]


def failure_summary(members: Sequence[Member], most: int = 5) -> str | None:
    """Return one message for the members that failed, if any did."""
    messages = list(dict.fromkeys(member.failure for member in members if member.failure))
    if len(messages) > most:
        messages[most:] = [f"And {len(messages) - most:,} more, which warnings.tsv lists."]
    return "\n".join(messages) or None


def _stored_member(file: Path, key: str) -> Member | None:
    with suppress(OSError, ValueError):
        stored_key, member = from_json(file.read_text("utf-8"), tuple[str, Member])
        if stored_key == key:
            return member
    return None
