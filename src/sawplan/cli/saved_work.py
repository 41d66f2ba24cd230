"""What a command has saved so far, so that it can say the truth when Ctrl-C or a fault ends it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from sawplan.shop.job import ShopJob
from sawplan.shop.shop import Shop
from sawplan.wording import command_line
from sawplan.write.folder import Folder


@dataclass
class SavedWork:
    """A command names the folder, the shop and the job that it writes to. They know how far they have got."""

    folder: Folder | None = None
    shop: Shop | None = None
    new_job: ShopJob | None = None
    replanned_job: ShopJob | None = None

    def folder_at(self, path: Path) -> Folder:
        """Return the folder for the command's files, and watch it from now on."""
        self.folder = Folder(path)
        return self.folder

    def after_failed_write(self) -> list[str]:
        """Say what the shop has that the folder has not."""
        job = self.replanned_job
        if not (job and job.store.has_committed and self.folder and not self.folder.is_replaced):
            return []
        every_sheet = f"1-{max(job.todays_plan().plan.by_number, default=1)}"
        words = ["replan", str(job.store.number), "--keep", every_sheet, "--shop", str(job.store.db.path)]
        command = command_line(["sawplan", *words, "--out", str(self.folder.path)])
        return ["The shop has the new plan.", f"To write its files, run: {command}"]

    def _of_the_shop(self) -> list[str]:
        if job := self.new_job:
            if job.store.number:
                return [f"The shop has kept it as job {job.store.number}, with its stock reserved."]
            return ["The shop has not kept the job."]
        if job := self.replanned_job:
            if job.store.has_committed:
                return self.after_failed_write() or ["The shop has the new plan."]
            return ["The shop is as it was."]
        if self.shop:
            return ["The shop has saved the change." if self.shop.has_saved else "The shop is as it was."]
        return []

    def sentences(self) -> list[str]:
        sentences = []
        if self.folder:
            sentences.append(self.folder.condition())
            if self.folder.is_replaced and (set_aside := self.folder.set_aside):
                sentences.append(f"The work that they replaced is kept in {set_aside.folder}.")
        return [*sentences, *self._of_the_shop()]
