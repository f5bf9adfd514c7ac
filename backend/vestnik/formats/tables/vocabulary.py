"""The words and codes that tables use for kinds of event and magnitude."""

from vestnik.formats.bulletins.vocabulary import EVENT_TYPES

# The two-letter codes are those of CSS 3.0, of its NNSA extension and of IMS1.0.
_OTHER_WORDS = {
    "earthquake": "eq, qt, qd, qp, qf, qm, qh, qv, qa, q2, q4, ke, se, fe, de, quake, tectonic, "
    "землетрясение, землетр, жер сілкінісі, жерсілкініс, зілзала",
    "explosion": "ex, ep, me, blast, взрыв, жарылыс",
    "quarry blast": "qb, quarry, карьерный взрыв, карьерлік жарылыс",
    "industrial explosion": "промышленный взрыв, промвзрыв, өнеркәсіптік жарылыс",
    "mining explosion": "km, sm, mp, mine blast",
    "chemical explosion": "ec, kh, sh, химический взрыв, химиялық жарылыс",
    "experimental explosion": "kx, sx",
    "nuclear explosion": "en, kn, sn, nuclear test, ядерный взрыв, пяв, ядролық жарылыс",
    "rock burst": "kr, sr, mb, rockburst, горный удар",
    "collapse": "mc, обрушение, обвал",
    "induced or triggered event": "ki, si, induced, техногенное",
    "landslide": "ls, оползень, көшкін",
    "ice quake": "icequake, льдотрясение, ледниковое",
    "meteorite": "xm, bolide, болид",
    "other event": "o, xo, other, другое",
}
_MEANINGS = {word: word for word in EVENT_TYPES}
_MEANINGS |= {word: meaning for meaning, words in _OTHER_WORDS.items() for word in words.split(", ")}

_MAGNITUDE_TYPES = {"ml": "ML", "ms": "Ms", "mw": "Mw", "md": "Md", "": "M"}


def event_type_of(word: str) -> str | None:
    """In QuakeML's words; None for one that says nothing of the cause, such as CSS's `l` for local."""
    return _MEANINGS.get(" ".join(word.casefold().replace("_", " ").split()).rstrip("."))


def magnitude_type(name: str) -> str:
    """The usual capitals for a name written without any."""
    return _MAGNITUDE_TYPES.get(name, name)
