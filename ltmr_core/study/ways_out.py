"""What the studies of tables and of pictures have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from os import PathLike

from ltmr_core.errors import InputError
from ltmr_core.study.project_file import Project, write_project


class WaysOut(ABC):
    @abstractmethod
    def to_project(self) -> Project:
        """The study written down."""

    def save(self, path: str | PathLike[str]) -> None:
        """Write the project file whole, or else leave any earlier one as it was."""
        write_project(self.to_project(), path)

    def explore(self, *, port: int | None = None, open_browser: bool = True) -> None:
        """Open the app on this study."""
        from ltmr_core.exploring import explore

        explore(self.save, port=port, open_browser=open_browser)


def check_names(given: Iterable[str], known: frozenset[str]) -> None:
    if unknown := set(given) - known:
        choices = ", ".join(sorted(known))
        raise InputError(f"There is no setting {min(unknown)!r}. Choose from: {choices}.")
