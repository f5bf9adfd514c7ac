"""The parts of a QuakeML file that are stored as they came, so that they can go out again."""

from lxml import etree


def merge_kept(old: str, new: str) -> str:
    """The new elements, and the old ones that none of them replaces by public id or else by name."""
    before, after = (list(etree.fromstring(f"<kept>{xml}</kept>")) for xml in (old, new))
    replaced = {element.get("publicID", element.tag) for element in after}
    left = [element for element in before if element.get("publicID", element.tag) not in replaced]
    if not left:
        return new
    # The schema wants elements of other namespaces last.
    merged = sorted(after + left, key=lambda element: element.tag.startswith("{"))
    return "".join(etree.tostring(element, encoding="unicode") for element in merged)
