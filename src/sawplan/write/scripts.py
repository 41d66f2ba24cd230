"""The texts on a job's PDF files, and whether this machine can print them."""

from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.messages import Flag, compose
from sawplan.write.shaping import can_shape, needs_shaping
from sawplan.write.text import one_line


def texts_of(job: Job) -> list[str]:
    """Each once."""
    texts = [job.name, job.inventory.offcut_prefix]
    for stock in (*job.stock, *job.inventory.rows, *job.inventory.named_offcuts):
        texts += (stock.id, stock.material.name if stock.material else "")
    for part in job.parts:
        texts += (part.id, part.name, part.order, part.material.name, part.match, part.group, part.note, *part.edges)
    return list(dict.fromkeys(texts))


def require_printable(job: Job) -> None:
    """Without shaping, a name in such a script would be printed backwards or in pieces."""
    if not can_shape() and (text := next(filter(needs_shaping, texts_of(job)), None)):
        fault = f"PDF files in the script of {one_line(text, 30)!r} need uharfbuzz, which is not installed"
        advice = compose("On Windows on ARM, use the x64 Python; or leave them out of ", Flag("formats"))
        raise InputError(compose(f"{fault}. ", advice))
