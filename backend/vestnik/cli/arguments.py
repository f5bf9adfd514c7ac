"""Reading times and text from the command line."""

from datetime import datetime

from vestnik.errors import VestnikError

LONGEST_TEXT = 500


def given_time(flag: str, text: str) -> datetime:
    from vestnik.store.queries.filters import parse_time

    try:
        return parse_time(text)
    except ValueError as error:
        raise VestnikError(f"{flag}: {error}.") from None


def given_text(name: str, text: str) -> str:
    words = " ".join(text.split())
    if len(words) > LONGEST_TEXT or not words.isprintable():
        raise VestnikError(f"{name} must be plain text of at most {LONGEST_TEXT} characters.")
    return words
