"""Opening a plan's folder, which may hold a job of a shop. The shop then has the last word on that job."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from sawplan.layout.checked import Checked
from sawplan.model.errors import CheckError, InputError
from sawplan.model.messages import Advice, Receipt, Remedy, Text, compose, message_of
from sawplan.model.plan import Plan
from sawplan.model.search import ProgressCallback
from sawplan.model.settings import Settings, merge
from sawplan.revise.stock import with_only_these_cut
from sawplan.shop.job import ShopJob, settings_in
from sawplan.shop.plans import job_with_prefix
from sawplan.shop.shop import Shop
from sawplan.workflow.folder_store import FolderStore
from sawplan.workflow.job import Workflow
from sawplan.workflow.state import Saved
from sawplan.write import plan_file
from sawplan.write.folder import Folder, JobLink
from sawplan.write.formats.format import PLAN_FILE
from sawplan.write.saving import CheckedFolder, check_folder, folder_of


def _open_job(link: JobLink, folder: Path | None = None) -> ShopJob | None:
    """Return the job that a link names. None if its shop is not there, or no longer has that job."""
    if Path(link.shop).is_file():
        job = Shop(link.shop).job_by_number(link.number, opened_from=folder)
        with suppress(InputError):
            if job.state().token == link.token:
                return job
    return None


def _is_same_plan(saved: Plan, today: Plan) -> bool:
    return saved.digest() == today.digest() and saved.job.parts == today.job.parts


def _name_prices_and_books(plan: Plan) -> object:
    """Return what a job can change without getting other sheets."""
    return plan.job.name, plan.job.prices, plan.job.cut_order, plan.job.stack_height


def require_current(link: JobLink) -> None:
    """Raise InputError if the job that a plan was taken from is out of date, or part of a joint job."""
    if job := _open_job(link):
        job.state().require_plan()


def with_todays_cuts(checked: Checked, link: JobLink) -> Checked:
    """Mark the sheets that the shop has as cut by now. Raises InputError unless this is the job's current plan."""
    if not (job := _open_job(link)):
        return checked
    job.state().require_plan()
    today = job.plan_as_in(link).plan
    if not _is_same_plan(checked.plan, today):
        fault = f"this is an earlier plan of {job.state().title}, so it is not to be cut"
        raise InputError(f"{fault}. Export the job's current plan instead")
    return with_only_these_cut(checked, today.cut).with_shortfall(today.shortfall)


class SavedPlan:
    """A plan's folder or its plan.json.

    If it is from a shop's job, `link` names that job. `job` is the job itself, or else `doubt` says why not.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.folder = path, Folder(folder_of(path))
        self.link: JobLink | None = None
        self.job: ShopJob | None = None
        self.doubt: Text = ""
        if plan_file.file_of(path).name == PLAN_FILE:
            self.folder.recover()
            self._find_job()

    def _find_job(self) -> None:
        for link in self.folder.links():
            if job := _open_job(link, self.folder.path):
                self.link, self.job = link, job
                return
        self.link = self.folder.link()
        if self.link:
            shop, number = self.link.shop, self.link.number
            lack = "no longer has that job" if Path(shop).is_file() else "is not there any more"
            self.doubt = f"{self.folder.path} is from job {number} of the shop {shop}, which {lack}."
        elif old_job := self._job_of_an_earlier_release():
            fault = f"{self.folder.path} is from job {old_job} of a shop, and an earlier release did not record which. "
            self.doubt = compose(fault, Advice(Remedy.OPEN_THE_SHOP, (str(old_job), str(self.folder.path))), ".")

    def _job_of_an_earlier_release(self) -> int | None:
        """Return the number of the job that an earlier release wrote here. Opening its shop links the two."""
        job = plan_file.glance_at(self.folder.path).job if self.folder.digests() else None
        return job_with_prefix(job.offcut_prefix) if job else None

    @property
    def refusal(self) -> Text:
        """Say why the folder cannot be changed without its shop. The text is empty if it can."""
        copy = Advice(Remedy.MAKE_A_COPY)
        if self.job and self.link:
            replan = Advice(Remedy.REPLAN_THE_JOB, (str(self.link.number), self.link.shop))
            fault = f"{self.folder.path} holds job {self.link.number} of a shop, so nothing was changed. "
            return compose(fault, copy, ". ", replan)
        if self.doubt:
            return compose(self.doubt, " Nothing was changed, as only that shop knows what is cut. ", copy)
        return ""

    def finish_write(self) -> list[Text]:
        return self.job.finish_write() if self.job else []

    def store(self) -> FolderStore:
        """Open the plan to work on it without any shop. That of a shop's job starts from what the shop has today."""
        if self.job and self.link:
            self.job.state().require_plan()
            return FolderStore(self.path, self.refusal, self.job.plan_as_in(self.link))
        return FolderStore(self.path, self.refusal)

    def export(self, settings: Settings, out: Folder, batch: int | None, progress: ProgressCallback) -> Saved:
        """Write the plan as it is today. A folder with one batch, or with its own prices or books, keeps to those."""
        if not (self.job and self.link):
            saved = Workflow(self.store()).export(settings, out, batch, progress)
            warning = compose(self.doubt, " The copy may have sheets that are cut by now.")
            return replace(saved, notes=[warning]) if self.doubt else saved
        if self.link.batch is not None and batch not in (None, self.link.batch):
            raise InputError(f"the plan has no batch {batch}")
        settings = merge([settings_in(self.link), settings])
        saved = self.job.export(settings, out, self.link.batch if batch is None else batch, progress)
        return replace(saved, notes=[*saved.notes, *self.job.shortage_warnings()])

    def check(self, progress: ProgressCallback) -> tuple[CheckedFolder, Receipt]:
        """Check the files against their plan, and that against its shop's. Raises CheckError if it is not to be cut."""
        receipt = Receipt(self.finish_write())
        checked = check_folder(self.path, progress)
        if self.job and self.link:
            receipt.warnings += self._compare(checked.plan, self.job, self.link)
            receipt.warnings += self.job.shortage_warnings()
        elif self.doubt:
            receipt.warnings.append(compose(self.doubt, " The two are not compared."))
        return checked, receipt

    def _compare(self, saved: Plan, job: ShopJob, link: JobLink) -> list[Text]:
        """Return warnings of what the job has that the folder has not. Raise CheckError if it has other sheets."""
        state, path = job.state(), self.folder.path
        export = Advice(Remedy.EXPORT, (str(path),))
        try:
            state.require_plan(start=f"{path} is not to be cut, as ")
        except InputError as error:
            raise CheckError(message_of(error)) from error
        try:
            today = job.plan_as_in(link).plan
        except InputError as error:  # Its batch is gone.
            raise CheckError(compose(f"{path} is out of date, as ", message_of(error))) from error
        if not _is_same_plan(saved, today):
            fault = f"{path} is out of date, as the plan of {state.title} has changed since. "
            raise CheckError(compose(fault, export))
        if saved.cut != today.cut:
            return [compose(f"The shop has other sheets marked as cut than the files in {path} have. ", export)]
        if _name_prices_and_books(saved) != _name_prices_and_books(today):
            return [compose(f"The name, the prices or the books of {state.title} have changed since. ", export)]
        return []
