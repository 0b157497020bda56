"""Whether two ancestries, as users write them, are different populations."""

import re

_GROUPS = {
    "European": r"eur|europ\w*|nfe|fin|ceu|gbr|tsi|ibs|white|caucasian|british|uk|finn\w*"
    r"|iceland\w*|estonian|dutch|danish|swedish|norwegian|german|french|italian|spanish|ashkenazi",
    "East Asian": r"eas|asn|jpt|chb|east(ern)? ?asia\w*|east(?= (and|or) south asia)|japan\w*"
    r"|chin(a|ese)|korea\w*|taiwan\w*|han",
    "South Asian": r"sas|csa|south ?asia\w*|south(?= (and|or) east asia)|indian?|pakistani"
    r"|bangladeshi",
    "African": r"afr|yri|aa|afri\w*|afro|black",
    "American": r"amr|his|hispanic|latin\w*|(admixed|native) american",
    "Middle Eastern": r"mid|middle east\w*",
}
_UNTELLING = r"multi\w*|trans\w*|cross|mixed|diverse|all|various|unknown|unspecified|nr|na|not"
_FILLER = {"and", "or", "of", "ancestry", "ancestries", "descent", "population", "populations"}


def declared_to_differ(first: str | None, second: str | None) -> bool:
    """True if both are stated and share no group. Mixed samples are left to the frequencies."""
    ours, theirs = _groups(first or ""), _groups(second or "")
    return bool(ours and theirs) and not ours & theirs


def declared_alike(first: str, second: str) -> bool:
    """True if both name just the same groups, as "EUR" and "White British" do."""
    return _groups(first) == _groups(second)


def _groups(label: str) -> set[str]:
    text = re.sub(r"\bnon ?\w+", "", re.sub(r"[\W_]+", " ", label.lower()))
    if re.search(rf"\b({_UNTELLING})\b", text):
        return set()
    found = {group for group, words in _GROUPS.items() if re.search(rf"\b({words})\b", text)}
    if "asian" in text.split() and not found & {"East Asian", "South Asian"}:
        found |= {"East Asian", "South Asian"}
    return found or set(text.split()) - _FILLER
