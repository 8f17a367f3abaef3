"""Where members wait, with their coefficients, for a reference that is still running or not yet good enough."""

from lrix._archive.contents import Contents, stored_schema
from lrix._archive.files import draft_path, parts_folder
from lrix._archive.store import Store, discard_draft
from lrix._planning import differences


class Draft:
    """An archive of parts only, inside an archive's own folder of parts. It exists only while something waits."""

    def __init__(self, archive: Contents) -> None:
        self._archive, self._path, self.schema = archive.path, draft_path(archive.path), archive.schema.draft
        self._store: Store | None = None
        found = stored_schema(self._path)
        if found and found.fingerprint != self.schema.fingerprint:
            self.discard()
        elif found and differences.of_definitions(self.schema, Contents(self._path, found)):
            self.discard()  # it is of code that has changed before any of its results were final

    @property
    def exists(self) -> bool:
        return parts_folder(self._path).exists()

    @property
    def store(self) -> Store:
        self._store = self._store or Store(Contents(self._path, self.schema))
        return self._store

    def discard(self) -> None:
        self._store = None
        discard_draft(self._archive)
