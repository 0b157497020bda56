"""Whole GWAS with overlapping samples, simulated over real genotypes, for overlap.py.

Blocks of consecutive real variants are spread over 22 chromosomes. Half of the people give the LD
of the GWAS, and the other half are the panel.
"""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from simulated_files import SimulatedFiles

from mrflow.files.panel_paths import panel_files
from mrflow.panel.genotypes import MISSING, unpack
from mrflow.panel.parse import parse_panel
from mrflow.panel.store import Panel
from mrflow.sumstats.store import StoredGwas
from mrflow.terms import ROLES

N = 100_000
GENOME_BP = 2_900_000_000
LOCI = 160  # Expected blocks with a large effect, whatever the number of blocks.
SMALL_SD, LARGE_SD, PLEIOTROPY_SD = 1.2, 4.5, 0.7  # Of a block's effects, as z-scores.
BIOBANK_SHARE, LACKING = 0.7, 0.4
_COPIES = np.array([2, 0, 1, 0], dtype=np.float32)  # Each code has so many of the first allele.


@dataclass(frozen=True)
class Scenario:
    name: str
    errors: tuple[float, float, float]  # The correlations sx, sy and xy.
    beta: float
    two_gwas: bool = False
    world: str = "sparse"  # Or "dense", or "misfit".
    varying_n: bool = False
    states_n: bool = True  # For each variant. Otherwise the files give one N for all.
    pleiotropy_at_causal: bool = False  # And nowhere else.
    outlier: float = 0.0  # The strongest variant's direct effect on the outcome, as a z-score.


class World:
    def __init__(self, genotypes: Path, kind: str, folder: Path) -> None:
        self.folder = folder / kind
        self.folder.mkdir(exist_ok=True)
        rng = np.random.default_rng(0)
        codes = self._blocks(genotypes, kind)
        people = rng.permutation(codes.shape[2])
        half = (len(people) + 1) // 2
        truth, panel = _COPIES[codes[:, :, people[:half]]], codes[:, :, people[half:]]
        if kind == "misfit":  # Half of the panel's variants lose their LD, but no frequency.
            lost = rng.random(panel.shape[:2]) < 0.5
            panel[lost] = rng.permuted(panel[lost], axis=1)

        frequency = truth.mean(axis=2) / 2
        truth -= 2 * frequency[:, :, None]
        self.unit = truth / np.linalg.norm(truth, axis=2, keepdims=True).clip(1e-9)
        self.common = np.minimum(frequency, 1 - frequency) >= 0.01
        self.frequency = frequency[self.common]
        places, by_variant = self._places(*codes.shape[:2]), panel.reshape(-1, panel.shape[2])
        self.files = SimulatedFiles(
            self.folder, *places, by_variant, self.common.ravel(), self.frequency
        )

    def simulate(self, scenario: Scenario, rng: np.random.Generator) -> dict[str, StoredGwas]:
        """Return the GWAS of each role, with new effects and new errors."""
        blocks = len(self.unit)
        sd = np.where(rng.random(blocks) < LOCI / blocks, LARGE_SD, SMALL_SD)
        effects = rng.normal(0, sd)
        causal = np.argmax(rng.random(self.common.shape) * self.common, axis=1)
        tagging = (self.unit @ self.unit[np.arange(blocks), causal][:, :, None])[:, :, 0]
        exposure = (tagging * effects[:, None])[self.common]
        at_causal = rng.normal(0, PLEIOTROPY_SD, blocks) * scenario.pleiotropy_at_causal
        strongest = np.argmax(np.abs(effects))
        at_causal[strongest] += scenario.outlier * np.sign(effects[strongest])
        direct = (tagging * at_causal[:, None])[self.common]
        if not scenario.pleiotropy_at_causal:
            direct += self._pleiotropy(rng)
        signal = np.stack([exposure, exposure, scenario.beta * exposure + direct], axis=1)

        errors, shares = self._errors(scenario, rng)
        roles = ROLES[1:] if scenario.two_gwas else ROLES
        z = signal * np.sqrt(shares[:, None]) + errors
        return {
            role: self._stored(role, z[:, ROLES.index(role)], shares, scenario.states_n)
            for role in roles
        }

    def _pleiotropy(self, rng: np.random.Generator) -> np.ndarray:
        """Every variant has a small direct effect, of one variance per allele, which LD spreads."""
        direct = np.zeros(self.common.shape, dtype=np.float32)
        direct[self.common] = rng.normal(0, np.sqrt(self.frequency * (1 - self.frequency)))
        marginal = (self.unit @ (self.unit.swapaxes(1, 2) @ direct[:, :, None]))[:, :, 0]
        return PLEIOTROPY_SD * marginal[self.common] / marginal[self.common].std()

    def _errors(
        self, scenario: Scenario, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return each variant's error of z in each GWAS, and the share of people who have it."""

        def with_ld(correlations: np.ndarray) -> np.ndarray:
            sx, sy, xy = correlations
            matrix = np.array([[1, sx, sy], [sx, 1, xy], [sy, xy, 1]])
            people = rng.multivariate_normal(
                np.zeros(3), matrix, (len(self.unit), self.unit.shape[2])
            )
            return (self.unit @ people.astype(np.float32))[self.common]

        correlations = np.array(scenario.errors)
        if scenario.two_gwas:
            correlations[:2] = 0
        if not scenario.varying_n:
            errors = with_ld(correlations)
            return errors, np.ones(len(errors), dtype=errors.dtype)
        # A meta-analysis, whose shared people are all in a biobank that lacks some variants.
        biobank, others = with_ld(correlations / BIOBANK_SHARE), with_ld(np.zeros(3))
        has_it = rng.random((len(biobank), 1)) >= LACKING
        shares = 1 - BIOBANK_SHARE + BIOBANK_SHARE * has_it
        errors = math.sqrt(1 - BIOBANK_SHARE) * others + has_it * math.sqrt(BIOBANK_SHARE) * biobank
        return errors / np.sqrt(shares), shares[:, 0]

    def _stored(self, role: str, z: np.ndarray, shares: np.ndarray, states_n: bool) -> StoredGwas:
        se = 1 / np.sqrt(2 * self.frequency * (1 - self.frequency) * N * shares)
        return self.files.gwas(role, z, se, N * shares if states_n else N)

    def _blocks(self, genotypes: Path, kind: str) -> np.ndarray:
        """Return genotype codes, by block, variant and person."""
        source = "eur_chr20.vcf.gz" if kind == "dense" else "eur_chr17-22"
        files = self.folder / "real.variants", self.folder / "real.genotypes"
        parse_panel(panel_files(str(genotypes / source)), *files)
        real = Panel(*files)
        codes = unpack(real.genotypes().packed)[:, : real.people]
        codes = codes[(codes != MISSING).all(axis=1)]
        if kind != "dense":
            return codes[: len(codes) // 50 * 50].reshape(-1, 50, real.people)
        frequency = _COPIES[codes].mean(axis=1) / 2
        codes = codes[np.minimum(frequency, 1 - frequency) >= 0.01]
        starts = np.linspace(0, len(codes) - 300, 440).astype(int)
        # The blocks overlap in the real 3 Mb, so each has its people in an order of its own.
        rng = np.random.default_rng(0)
        return np.stack([codes[at : at + 300, rng.permutation(real.people)] for at in starts])

    @staticmethod
    def _places(blocks: int, size: int) -> tuple[np.ndarray, np.ndarray]:
        """Return each variant's chromosome and position."""
        block, within = np.divmod(np.arange(blocks * size), size)
        chrom, place = np.divmod(block, -(-blocks // 22))
        return chrom + 1, 1 + place * (GENOME_BP // blocks) + within * (250_000 // size)
