"""The words, ids and labels that the bulletin readers and writers share."""

import re

QUAKEML = "http://quakeml.org/xmlns/quakeml/1.2"
BED = "http://quakeml.org/xmlns/bed/1.2"

OWN_IDS = "smi:vestnik"
SIMULATED_LABEL = "SIMULATED"
SIMULATED_COMMENT = "SIMULATED: this event comes from synthetic data and did not happen."

# QuakeML 1.2's enumerations.
EVALUATION_MODES = ("manual", "automatic")
EVALUATION_STATUSES = ("preliminary", "confirmed", "reviewed", "final", "rejected")
ONSETS = ("emergent", "impulsive", "questionable")
POLARITIES = ("positive", "negative", "undecidable")
EVENT_TYPES = (
    *("not existing", "not reported", "earthquake", "anthropogenic event", "collapse", "cavity collapse"),
    *("mine collapse", "building collapse", "explosion", "accidental explosion", "chemical explosion"),
    *("controlled explosion", "experimental explosion", "industrial explosion", "mining explosion"),
    *("quarry blast", "road cut", "blasting levee", "nuclear explosion", "induced or triggered event"),
    *("rock burst", "reservoir loading", "fluid injection", "fluid extraction", "crash", "plane crash"),
    *("train crash", "boat crash", "other event", "atmospheric event", "sonic boom", "sonic blast"),
    *("acoustic noise", "thunder", "avalanche", "snow avalanche", "debris avalanche", "hydroacoustic event"),
    *("ice quake", "slide", "landslide", "rockslide", "meteorite", "volcanic eruption"),
)

# IMS1.0's letters. An event's is the second of two, after k for known or s for suspected.
IMS_MODES = {"m": "manual", "a": "automatic"}
IMS_POLARITIES = {"c": "positive", "d": "negative"}
IMS_ONSETS = {"i": "impulsive", "e": "emergent", "q": "questionable"}
IMS_EVENT_TYPES = {
    "e": "earthquake",
    "r": "rock burst",
    "i": "induced or triggered event",
    "m": "mining explosion",
    "h": "chemical explosion",
    "x": "experimental explosion",
    "n": "nuclear explosion",
    "s": "landslide",
}
IMS_OWN_TITLE = "Vestnik bulletin"
IMS_TYPE_COMMENT = "Event type: "
"""Starts a comment that gives QuakeML's word, since the two letters cannot name every type."""
IMS_DEPTH_ERROR_SIGMAS = 1.645
"""IMS1.0 gives a depth's error at 90% confidence."""

_RESOURCE_ID = re.compile(
    r"(smi|quakeml):[A-Za-z0-9][\w.*()~'-]{2,}/[\w.*()~'-][\w.*()+?~'=,;/&-]*(#[\w.*()+?~'=,;/&-]*)?",
    re.ASCII,
)
_NOT_ONE_LINE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def is_resource_id(text: str) -> bool:
    return _RESOURCE_ID.fullmatch(text) is not None


def one_line(text: str) -> str:
    """With a space for each line break and control character."""
    return _NOT_ONE_LINE.sub(" ", text)


WITHDRAWN = {
    "rejected": "Rejected on review",
    "merged": "Merged into another event",
    "dissolved": "Dissolved by reprocessing",
}
"""The statuses of events that no longer stand, each with the comment that marks it."""
