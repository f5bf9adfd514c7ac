"""What the environment says: where the home is, and which servers to use."""

import os
from dataclasses import dataclass
from pathlib import Path

import platformdirs
from pydantic import SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict

from vestnik.errors import VestnikError

DEMO_MARK = "demo"
"""The folder that marks a home as the demonstration's."""


def default_home() -> Path:
    # Under root, Postgres runs as another user, who cannot enter root's own folders.
    return Path("/var/lib/vestnik") if os.geteuid() == 0 else platformdirs.user_data_path("vestnik")


class Environment(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="VESTNIK_", env_ignore_empty=True)

    home: Path | None = None
    database_url: str | None = None
    redis_url: str | None = None
    smtp_url: SecretStr | None = None
    webhook_url: SecretStr | None = None
    webhook_secret: SecretStr | None = None


@dataclass(frozen=True)
class Home:
    """One centre's folder. Others may enter it but not list it, and each folder in it is private."""

    root: Path

    @property
    def settings_file(self) -> Path:
        return self.root / "vestnik.toml"

    @property
    def is_demo(self) -> bool:
        return (self.root / DEMO_MARK).is_dir()

    def folder(self, name: str) -> Path:
        """A private folder in the home, both created on first use."""
        folder = self.root / name
        try:
            self._create()
            folder.mkdir(mode=0o700, exist_ok=True)
        except OSError as error:
            raise VestnikError(
                f"Cannot write to the home {self.root} ({error.strerror}); "
                "choose another with --home or VESTNIK_HOME."
            ) from error
        return folder

    def _create(self) -> None:
        if not self.root.is_dir():
            self.root.mkdir(parents=True, exist_ok=True)
            self.root.chmod(0o711)
