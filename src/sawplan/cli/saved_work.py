"""What a command has saved so far, so that it can say the truth when Ctrl-C ends it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sawplan.shop.office import Office
    from sawplan.write.folder import Folder


@dataclass
class SavedWork:
    """A command names the folder and the shop that it writes to. They know themselves how far they have got."""

    folder: Folder | None = None
    shop: Office | None = None
    shop_change: str = "The shop has saved the change."
    without_files: str = ""  # What to do if the shop has the change and the folder has not.

    def folder_at(self, path: Path) -> Folder:
        """Return the folder for the command's files, and watch it from now on."""
        from sawplan.write.folder import Folder  # Its lock is slow to import, and `--help` does not need it.

        self.folder = Folder(path)
        return self.folder

    def sentences(self) -> list[str]:
        sentences = []
        if self.folder:
            sentences.append(self.folder.condition())
            if self.folder.is_replaced and (set_aside := self.folder.set_aside):
                sentences.append(f"The work that they replaced is kept in {set_aside.folder}.")
        if self.shop and self.shop.has_saved:
            sentences.append(self.shop_change)
            if self.without_files and self.folder and not self.folder.is_replaced:
                sentences.append(self.without_files)
        elif self.shop:
            sentences.append("The shop is as it was.")
        return sentences
