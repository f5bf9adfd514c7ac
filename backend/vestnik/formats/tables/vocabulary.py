"""The words and codes that tables use for kinds of event and magnitude."""

_QUAKEML_TYPES = (
    "not existing, not reported, earthquake, anthropogenic event, collapse, cavity collapse, mine collapse, "
    "building collapse, explosion, accidental explosion, chemical explosion, controlled explosion, "
    "experimental explosion, industrial explosion, mining explosion, quarry blast, road cut, blasting levee, "
    "nuclear explosion, induced or triggered event, rock burst, reservoir loading, fluid injection, "
    "fluid extraction, crash, plane crash, train crash, boat crash, other event, atmospheric event, "
    "sonic boom, sonic blast, acoustic noise, thunder, avalanche, snow avalanche, debris avalanche, "
    "hydroacoustic event, ice quake, slide, landslide, rockslide, meteorite, volcanic eruption"
)
# The two-letter codes are those of CSS 3.0, of its NNSA extension and of IMS1.0.
_OTHER_WORDS = {
    "earthquake": "eq, qt, qd, qp, qf, ke, se, fe, de, quake, tectonic, землетрясение, землетр, "
    "жер сілкінісі, жерсілкініс, зілзала",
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
_EVENT_TYPES = {word: word for word in _QUAKEML_TYPES.split(", ")}
_EVENT_TYPES |= {word: meaning for meaning, words in _OTHER_WORDS.items() for word in words.split(", ")}

_MAGNITUDE_TYPES = {"ml": "ML", "ms": "Ms", "mw": "Mw", "md": "Md", "": "M"}


def event_type_of(word: str) -> str | None:
    """In QuakeML's words; None for one that says nothing of the cause, such as CSS's `l` for local."""
    return _EVENT_TYPES.get(" ".join(word.casefold().replace("_", " ").split()).rstrip("."))


def magnitude_type(name: str) -> str:
    """The usual capitals for a name written without any."""
    return _MAGNITUDE_TYPES.get(name, name)
