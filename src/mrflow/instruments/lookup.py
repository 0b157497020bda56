"""Compiled look-ups, for joining tables of ten million variants in a fraction of a second."""

import numpy as np

from mrflow.compiled import kernel, prefetch

_kernel = kernel(nogil=True)
_AHEAD = 16  # A slot is asked for this many keys early, which hides the wait for memory.
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class KeyIndex:
    """An index of the first row that has a key. The key 0 means none, and is never found."""

    def __init__(self, keys: np.ndarray) -> None:
        self._keys = keys
        self._bits = max(4, (2 * len(keys)).bit_length())
        self._slots = np.full(1 << self._bits, -1, dtype=np.int32)
        self.first_rows = _insert(self._slots, self._bits, keys)

    def find(self, wanted: np.ndarray) -> np.ndarray:
        """Return the first row with each key, or −1."""
        return _find(self._slots, self._bits, self._keys, wanted)


class SiteIndex:
    """An index of a table's rows by site, whose look-ups take no longer in a larger table.

    A site has a row for each alternate allele. Rows whose site is negative are passed over.
    """

    def __init__(self, sites: np.ndarray, pairs: np.ndarray) -> None:
        span = int(sites.max(initial=-1)) + 1
        # A small table gets a slot for each of its own sites, and not for each of the panel's.
        self._own = np.unique(sites[sites >= 0]) if 16 * len(sites) < span else None
        size = span if self._own is None else len(self._own)
        self._chains, self._pairs = _chained(self._slots(sites), size), pairs

    def sites(self) -> np.ndarray:
        """Return each site once, in order."""
        if self._own is not None:
            return self._own
        return np.flatnonzero(self._chains[0] >= 0).astype(np.int32)

    def best_rows(self, sites: np.ndarray, pairs: np.ndarray) -> np.ndarray:
        """Return each site's row with its allele pair, or with unknown alleles, or any, or −1."""
        return _best_rows(*self._chains, self._pairs, self._slots(sites), pairs)

    def all_rows(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each site as often as it has rows, and those rows. With none, its row is −1."""
        at, rows = _all_rows(*self._chains, self._slots(sites))
        return sites[at], rows

    def sharing_rows(self) -> np.ndarray:
        """Return the rows whose site another row has too, in order."""
        followed = np.flatnonzero(self._chains[1] >= 0)
        return np.union1d(followed, self._chains[1][followed])

    def _slots(self, sites: np.ndarray) -> np.ndarray:
        return sites if self._own is None else positions_in(self._own, sites)


def positions_in(ordered: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Return where each wanted value first stands in an ordered array, or −1."""
    if len(ordered) == 0:
        return np.full(len(wanted), -1, dtype=np.int32)
    at = np.searchsorted(ordered, wanted.astype(ordered.dtype)).clip(max=len(ordered) - 1)
    return np.where(ordered[at] == wanted, at, -1).astype(np.int32)


@_kernel
def _home(key: int, bits: int) -> np.int64:
    return np.int64((np.uint64(key) * _MIXER) >> np.uint64(64 - bits))


@_kernel
def _slot_of(slots: np.ndarray, bits: int, keys: np.ndarray, key: int) -> int:
    slot = _home(key, bits)
    while slots[slot] >= 0 and keys[slots[slot]] != key:
        slot = (slot + 1) & (len(slots) - 1)
    return int(slot)


@_kernel
def _insert(slots: np.ndarray, bits: int, keys: np.ndarray) -> np.ndarray:
    first_rows = np.arange(len(keys), dtype=np.int32)
    for row in range(len(keys)):
        prefetch(slots, _home(keys[min(row + _AHEAD, len(keys) - 1)], bits))
        if keys[row] != 0:
            slot = _slot_of(slots, bits, keys, keys[row])
            if slots[slot] < 0:
                slots[slot] = row
            first_rows[row] = slots[slot]
    return first_rows


@_kernel
def _find(slots: np.ndarray, bits: int, keys: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    rows = np.empty(len(wanted), dtype=np.int32)
    for at in range(len(wanted)):
        prefetch(slots, _home(wanted[min(at + _AHEAD, len(wanted) - 1)], bits))
        rows[at] = slots[_slot_of(slots, bits, keys, wanted[at])]
    return rows


@_kernel
def _chained(slots: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the first row of each slot, and the next row with each row's slot, or −1."""
    heads = np.full(size, -1, dtype=np.int32)
    following = np.full(len(slots), -1, dtype=np.int32)
    for row in range(len(slots) - 1, -1, -1):
        if slots[row] >= 0:
            following[row], heads[slots[row]] = heads[slots[row]], row
    return heads, following


@_kernel
def _head(heads: np.ndarray, slot: int) -> int:
    return heads[slot] if 0 <= slot < len(heads) else -1


@_kernel
def _best_rows(
    heads: np.ndarray,
    following: np.ndarray,
    pairs: np.ndarray,
    slots: np.ndarray,
    wanted_pairs: np.ndarray,
) -> np.ndarray:
    found = np.full(len(slots), -1, dtype=np.int32)
    for at in range(len(slots)):
        row, least = _head(heads, slots[at]), 256
        while row >= 0:
            misfit = -1 if pairs[row] == wanted_pairs[at] else int(pairs[row])
            if misfit < least:
                found[at], least = row, misfit
            row = following[row]
    return found


@_kernel
def _all_rows(
    heads: np.ndarray, following: np.ndarray, slots: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    count = len(slots)
    for slot in slots:
        row = _head(heads, slot)
        while row >= 0 and following[row] >= 0:
            row, count = following[row], count + 1
    owners, rows = np.empty(count, dtype=np.int32), np.empty(count, dtype=np.int32)
    count = 0
    for at in range(len(slots)):
        row = _head(heads, slots[at])
        owners[count], rows[count], count = at, row, count + 1
        while row >= 0 and following[row] >= 0:
            row = following[row]
            owners[count], rows[count], count = at, row, count + 1
    return owners, rows
