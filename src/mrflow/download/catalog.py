"""From a GWAS Catalog accession to an address.

Studies lie in folders of a thousand accessions. A study's folder holds the submitted file and,
once processed, `harmonised/`, whose file names have changed over the years and so are listed.
"""

import re
from urllib.parse import unquote

import requests

from mrflow.download.retry import (
    Interrupted,
    Patience,
    Unavailable,
    request,
    require_success,
    with_retries,
)
from mrflow.download.source import Address

_HARMONISED = r"[^/]*\.h\.tsv\.gz"
_SUBMITTED = r"GCST[^/]*\.tsv(\.gz)?"


def study_folder(catalog: str, accession: str) -> str:
    digits = accession.removeprefix("GCST")
    first = (int(digits) - 1) // 1000 * 1000 + 1
    block = "-".join(f"GCST{number:0{len(digits)}d}" for number in (first, first + 999))
    return f"{catalog.rstrip('/')}/{block}/{accession}/"


def resolve(catalog: str, accession: str, patience: Patience) -> Address:
    """The harmonised file, or else the submitted one, with its md5 if the folder lists one."""
    study = study_folder(catalog, accession)
    for folder, pattern in ((f"{study}harmonised/", _HARMONISED), (study, _SUBMITTED)):
        links = {
            link.rpartition("/")[2]
            for link in re.findall(r'href="([^"?]+)"', _page(folder, patience))
        }
        names = sorted(name for name in links if re.fullmatch(pattern, name))
        if (
            len(current := [name for name in names if name.startswith(f"{accession}.")] or names)
            == 1
        ):
            sums = _page(f"{folder}md5sum.txt", patience) if "md5sum.txt" in links else ""
            md5 = re.search(
                rf"(?m)^([0-9a-f]{{32}})\s+\S*?{re.escape(unquote(current[0]))}\s*$", sums
            )
            return Address(folder + current[0], md5=md5[1] if md5 else None)
        if names:
            raise Unavailable(f"it offers several files ({', '.join(names)}): give one as `url`")
    raise Unavailable("it lists no harmonised or GWAS-SSF file: give the file's address as `url`")


def _page(url: str, patience: Patience) -> str:
    def attempt(timeout: float) -> str:
        with request("GET", url, timeout) as response:
            if response.status_code == 404:
                return ""
            require_success(response)
            try:
                return response.text
            except requests.RequestException:
                raise Interrupted("the connection dropped") from None

    return with_retries(attempt, patience)
