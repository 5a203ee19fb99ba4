"""Everything one visitor has done, and everything they can do. It holds no widget."""

import logging
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import param

from proda_app.jobs import Cancelled, Job
from proda_core import InputError, read_samples
from proda_core.analysis import (
    DesignChoices,
    ExternalPvalues,
    Hits,
    ModelChoices,
    Reading,
    Results,
    SampleSheet,
    Settings,
    Stage,
    Thresholds,
    load,
    read_pvalues,
)
from proda_core.analysis.experiment import with_defaults
from proda_core.progress import Progress
from proda_core.tables import Inspection, inspect_file

T = TypeVar("T")
STEP_NAMES = ("Import", "Normalise", "Design", "Fit", "Test", "Calibrate")
IMPORT, NORMALISE, DESIGN, FIT, TEST, CALIBRATE = range(len(STEP_NAMES))
_STAGES: dict[int, Stage] = {
    NORMALISE: "runs",
    DESIGN: "comparisons",
    FIT: "fitted",
    TEST: "tests",
    CALIBRATE: "tests",
}
_log = logging.getLogger(__name__)


class Workbench(param.Parameterized):
    """One visitor's analysis. Its methods never raise: a failure becomes `error`, and loses nothing."""

    results: "param.Parameter[Results | None]" = param.Parameter()
    step = param.Integer(default=IMPORT)
    comparison = param.Integer(default=0, doc="The index of the comparison on show.")
    external: "param.Parameter[ExternalPvalues | None]" = param.Parameter(
        doc="Another tool's p-values, shown in Calibrate."
    )
    status = param.Parameter(doc="The Status of the running job, once it has run long enough to notice.")
    busy = param.Boolean(default=False)
    error = param.String(default="")

    def __init__(self) -> None:
        super().__init__()
        self.source: Path | None = None
        self.inspection: Inspection | None = None
        self._job: Job[Any] | None = None
        self._uploads: tempfile.TemporaryDirectory[str] | None = None
        self._seen: set[int] = set()
        self._hits: tuple[Results, int, Hits] | None = None

    # Where the visitor stands

    def is_done(self, step: int) -> bool:
        return self.results is not None and (step == IMPORT or self.results.has(_STAGES[step]))

    def is_outdated(self, step: int) -> bool:
        """Whether the step was shown, and an earlier choice has changed since."""
        return step in self._seen and not self.is_done(step)

    def can_open(self, step: int) -> bool:
        # Calibrate is always open, since it also takes p-values from other tools.
        return step == CALIBRATE or all(self.is_done(earlier) for earlier in range(step))

    @property
    def can_compute(self) -> bool:
        """Whether the current step lacks its result, and has all it needs to compute it."""
        reachable = self.can_open(min(self.step, TEST))
        return self.step != IMPORT and reachable and not self.is_done(self.step)

    @property
    def hits(self) -> Hits | None:
        """The comparison on show, under the current thresholds."""
        if self.results is None or not self.is_done(TEST):
            return None
        if self._hits is None or self._hits[:2] != (self.results, self.comparison):
            self._hits = self.results, self.comparison, self.results.hits(self.comparison)
        return self._hits[2]

    @property
    def calibrated(self) -> Hits | None:
        """What the Calibrate step shows."""
        return self.hits if self.external is None else self.external.hits

    async def go(self, step: int) -> None:
        if 0 <= step < len(STEP_NAMES) and step != self.step and self.can_open(step):
            self.cancel()
            self.param.update(step=step, error="")
            await self.compute()

    # Files

    def store_upload(self, name: str, content: bytes) -> Path:
        """Keep an uploaded file under its own name until the visitor leaves."""
        self._uploads = self._uploads or tempfile.TemporaryDirectory(prefix="proda-")
        safe = "".join(letter if letter.isalnum() or letter in " ._-+()" else "_" for letter in name)
        path = Path(tempfile.mkdtemp(dir=self._uploads.name)) / (safe[-60:].strip(". ") or "upload")
        path.write_bytes(content)
        return path

    async def open_table(self, path: Path, reading: Reading | None = None) -> None:
        """Read a file. If it has the same samples as the last one, the choices made so far stay."""
        reading = reading or Reading()
        with self.reporting():
            table, inspection = await self.run_job(
                lambda report: (load(path, reading, report), inspect_file(path))
            )
            settings = Settings(reading)
            if self.results and self.results.table.intensities.columns.equals(table.intensities.columns):
                settings = replace(self.results.settings, reading=reading)
            else:
                self._seen.clear()
            results = Results(table, settings)
            self.source, self.inspection = path, inspection
            self.param.update(external=None, comparison=0, results=results)

    async def reread(self, **choices: Any) -> None:
        """Read the same file with other `Reading` choices."""
        assert self.results is not None and self.source is not None
        await self.open_table(self.source, replace(self.results.settings.reading, **choices))

    async def open_sample_sheet(self, path: Path) -> None:
        assert self.results is not None
        with self.reporting():
            sheet = SampleSheet.from_frame(read_samples(path, self.results.table))
            await self._apply(replace(self.results.settings, design=DesignChoices(sheet)))

    async def open_pvalues(self, path: Path) -> None:
        with self.reporting():
            self.external = await self.run_job(lambda _: read_pvalues(path))

    # Choices

    async def change(self, section: str, **choices: Any) -> None:
        """Change fields of one section of the settings, and bring the current step up to date."""
        assert self.results is not None
        with self.reporting():
            settings = self.results.settings
            await self._apply(replace(settings, **{section: replace(getattr(settings, section), **choices)}))

    async def choose_method(self, key: str) -> None:
        """Switch to another method with its default options."""
        assert self.results is not None
        settings = self.results.settings
        comparisons = replace(settings.comparisons, options={})
        await self._apply(replace(settings, model=ModelChoices(key), comparisons=comparisons))

    async def edit_sample(self, row: int, column: str, value: str) -> None:
        assert self.results is not None
        design = self.results.settings.design
        assert design.samples is not None
        cells = list(design.samples.columns[column])
        cells[row] = value.strip()
        sheet = replace(design.samples, columns={**design.samples.columns, column: tuple(cells)})
        # A reference that the visitor chose stays while it exists. A guessed one is guessed again.
        guess = with_defaults(replace(design, reference=None), self.results.table).reference
        keep = design.reference != guess and design.reference in sheet.columns.get(
            design.group_column or "", ()
        )
        await self.change("design", samples=sheet, reference=design.reference if keep else None)

    async def change_calibration(self, **choices: Any) -> None:
        """Change the `Thresholds` of what the Calibrate step shows."""
        if self.external is None:
            await self.change("thresholds", **choices)
            return
        with self.reporting():
            thresholds: Thresholds = replace(self.external.thresholds, **choices)
            self.external = replace(self.external, thresholds=thresholds)

    async def _apply(self, settings: Settings) -> None:
        assert self.results is not None
        results = self.results.with_settings(settings)
        self.cancel()
        comparison = self.comparison if results.has("comparisons") else 0
        if self.step == DESIGN:
            # Checked on the spot, so that Next never flickers between an edit and its check.
            with self.reporting():
                results = results.advance("comparisons")
            self.param.update(results=results, comparison=comparison)
        else:
            self.param.update(results=results, comparison=comparison)
            await self.compute()

    # Work

    async def compute(self) -> None:
        """Compute what the current step shows, unless it is up to date."""
        if self.can_compute:
            results, stage = self.results, _STAGES[self.step]
            assert results is not None
            with self.reporting():
                self.results = await self.run_job(lambda report: results.advance(stage, report))
        self._seen.update(step for step in _STAGES if self.is_done(step))

    def cancel(self) -> None:
        if self._job is not None:
            self._job.cancel()
            self._job = None
            self.param.update(busy=False, status=None)

    def close(self) -> None:
        """Stop the work and delete the uploads."""
        if self._job is not None:
            self._job.cancel()
        if self._uploads is not None:
            self._uploads.cleanup()

    async def run_job(self, work: Callable[[Progress], T]) -> T:
        self.cancel()
        job = self._job = Job(work)
        self.busy = True
        try:
            return await job.run(lambda status: setattr(self, "status", status))
        finally:
            if self._job is job:
                self._job = None
                self.param.update(busy=False, status=None)

    @contextmanager
    def reporting(self, *, clear: bool = True) -> Iterator[None]:
        """Turn a failure into a sentence in `error`. With `clear`, the last one is dismissed first."""
        if clear:
            self.error = ""
        try:
            yield
        except Cancelled:
            pass
        except InputError as error:
            self.error = str(error)
        except MemoryError:
            self.error = "The computer ran out of memory. Close other programs and try again."
        except Exception as error:
            _log.exception("Unexpected failure")
            self.error = (
                f"Something went wrong in the program ({type(error).__name__}: {error}). Your data and "
                "choices are kept. Please report it, with the details printed where you started the program."
            )
