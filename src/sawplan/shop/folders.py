"""Opening a plan's folder, which may hold a job of a shop. The shop then has the last word on that job."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from sawplan.model.errors import InputError
from sawplan.model.messages import Advice, Receipt, Remedy, Text, compose
from sawplan.model.search import ProgressCallback
from sawplan.shop.job import ShopJob
from sawplan.shop.shop import Shop
from sawplan.workflow.folder_store import FolderStore
from sawplan.workflow.job import Workflow
from sawplan.write import plan_file
from sawplan.write.folder import Folder, JobLink
from sawplan.write.formats.format import PLAN_FILE
from sawplan.write.saving import CheckedFolder, check_folder, folder_of


def _links_of(path: Path) -> list[JobLink]:
    file = plan_file.file_of(path)
    if file.name != PLAN_FILE:
        return []
    folder = Folder(file.parent)
    folder.recover()
    return folder.links()


def _job_of(path: Path, links: list[JobLink]) -> ShopJob | None:
    """Find the job that a folder is from. None if its shop is not there, or no longer has that job."""
    for link in links:
        if Path(link.shop).is_file():
            job = Shop(link.shop).job_by_number(link.number, opened_from=folder_of(path))
            with suppress(InputError):
                if job.state().token == link.token:
                    return job
    return None


def _unreachable(path: Path, link: JobLink) -> str:
    return f"{folder_of(path)} holds job {link.number} of the shop {link.shop}, and that job is not there any more"


def open_to_export(path: Path, out: Path) -> tuple[Workflow, list[Text]]:
    """Open the job that a saved plan is from. Also return what to tell the user first."""
    links = _links_of(path)
    if job := _job_of(path, links):
        return job, job.finish_write()
    if links and out.resolve() == folder_of(path).resolve():
        doubt = f"{_unreachable(path, links[0])}, so it is not known which sheets are cut. "
        raise InputError(compose(doubt, Advice(Remedy.MAKE_A_COPY)))
    return Workflow(FolderStore(path)), []


def open_to_replan(path: Path) -> FolderStore:
    """Open a saved plan to change it without any shop. That of a shop's job starts from what the shop has today."""
    links = _links_of(path)
    if job := _job_of(path, links):
        return FolderStore(path, job.store.link, job.store.load().with_todays_cuts())
    return FolderStore(path, links[0] if links else None)


def check_saved(path: Path, progress: ProgressCallback) -> tuple[CheckedFolder, Receipt]:
    """Check a folder against its plan, and that against its shop's. Raises CheckError if it is not to be cut from."""
    links = _links_of(path)
    job = _job_of(path, links)
    receipt = Receipt(job.finish_write() if job else [])
    checked = check_folder(path, progress)
    if job:
        receipt.warnings += job.compare_with(checked.plan, folder_of(path))
    elif links:
        receipt.warnings.append(f"{_unreachable(path, links[0])}, so the two are not compared.")
    return checked, receipt
