"""A path by which clients can reach a socket in the home, whatever the home is called."""

import hashlib
import os
import re
import stat
from contextlib import suppress
from pathlib import Path

from vestnik.errors import VestnikError

# A socket's whole path must fit in 104 bytes, and a URL gives commas and the like a meaning.
PLAIN_AND_SHORT = re.compile(r"[A-Za-z0-9_./-]{1,85}")


def socket_folder(folder: Path) -> Path:
    """The folder itself where its path will do, or else a short link to it."""
    folder = folder.resolve()
    if PLAIN_AND_SHORT.fullmatch(str(folder)):
        return folder
    # Not TMPDIR, which may be as long as the home.
    links = Path(f"/tmp/vestnik-{os.geteuid()}")
    link = links / hashlib.sha256(bytes(folder)).hexdigest()[:20]
    try:
        links.mkdir(mode=0o700, exist_ok=True)
        found = links.lstat()
        if found.st_uid != os.geteuid() or not stat.S_ISDIR(found.st_mode) or found.st_mode & 0o022:
            raise VestnikError(f"{links} is not private to this user; remove it and try again.")
        with suppress(FileExistsError):
            link.symlink_to(folder)
    except OSError as error:
        raise VestnikError(
            f"Cannot write to {links} ({error.strerror}); choose a home with a short, plain path."
        ) from error
    return link
