"""Everything that a process needs to work on one centre."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Self

from sqlalchemy import Engine
from sqlalchemy.orm import Session, sessionmaker

from vestnik.settings.environment import Home
from vestnik.settings.file import Settings, load_settings
from vestnik.store import database
from vestnik.store.archive import Archive


@dataclass(frozen=True)
class Centre:
    home: Home
    settings: Settings
    archive: Archive
    engine: Engine
    database_url: str
    redis_url: str

    @classmethod
    def open(cls, home: Home, *, database_url: str, redis_url: str) -> Self:
        """Read the settings, connect, and bring the schema up to date."""
        archive = Archive(home.folder("archive"))
        settings = load_settings(home.settings_file)
        engine = database.connect(database_url)
        database.migrate(engine)
        return cls(home, settings, archive, engine, database_url, redis_url)

    def transaction(self) -> AbstractContextManager[Session]:
        """A session that commits when its block ends, or rolls back on an error."""
        return sessionmaker(self.engine, expire_on_commit=False).begin()

    def close(self) -> None:
        self.engine.dispose()
