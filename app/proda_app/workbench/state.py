"""Everything one visitor has done, and everything they can do. It holds no widget."""

import logging
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import param

from proda_app.workbench import edits
from proda_app.workbench.attempts import Attempt, carried_over, try_reading
from proda_app.workbench.jobs import Cancelled, Job
from proda_core import InputError
from proda_core.analysis import (
    ComparisonChoices,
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
    read_pvalues,
)
from proda_core.analysis.followup.enrichment import GeneSets
from proda_core.analysis.project import SUFFIX, Project, open_project
from proda_core.progress import Progress
from proda_core.tables import SampleMatch, match_samples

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
    gene_sets: "param.Parameter[GeneSets | None]" = param.Parameter()
    generation = param.Integer(default=0, doc="Goes up when another analysis takes the place of this one.")
    status = param.Parameter(doc="The Status of the running job, once it has run long enough to notice.")
    busy = param.Boolean(default=False)
    error = param.String(default="")

    def __init__(self, *, local_files: bool = False) -> None:
        super().__init__()
        self.local_files = local_files
        self.source: Path | None = None
        self.attempt: Attempt | None = None
        self.sheet_match: SampleMatch | None = None
        self._loaded: Attempt | None = None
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

    @property
    def project(self) -> Project | None:
        return None if self.results is None else Project(self.results, self.gene_sets)

    async def go(self, step: int) -> None:
        if 0 <= step < len(STEP_NAMES) and step != self.step and self.can_open(step):
            self.cancel()
            self.attempt = self._loaded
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
        if path.suffix.lower() == SUFFIX:
            await self.open_project(path)
            return
        if reading is None and self.results and not self._loaded and path.name == self.results.table.source:
            reading = self.results.settings.reading  # the original file of a reopened project
        chosen = reading or Reading()
        with self.reporting():
            attempt, table = await self.run_job(
                lambda report: try_reading(path, chosen, report, self.attempt)
            )
            if table is None:
                self.attempt, self.error = attempt, attempt.problem
                return
            settings = carried_over(self.results, table, chosen, same_file=path == self.source)
            if settings is None:
                self._seen.clear()
                self.sheet_match = None
            results = Results(table, settings or Settings(chosen))
            self.source, self.attempt, self._loaded = path, attempt, attempt
            self.param.update(external=None, comparison=0, results=results)

    async def open_project(self, path: Path) -> None:
        """Open a saved project at the last step that it has a result for."""
        with self.reporting():
            self._switch_to(await self.run_job(lambda report: open_project(path, report)), path)

    def start_afresh(self) -> None:
        self.cancel()
        self._switch_to(None, None)

    def _switch_to(self, project: Project | None, source: Path | None) -> None:
        results = project.results if project else None
        self.source, self.attempt, self._loaded, self.sheet_match, self._hits = source, None, None, None, None
        self._seen = {step for step, stage in _STAGES.items() if results and results.has(stage)}
        step = IMPORT
        while step < TEST and step + 1 in self._seen:
            step += 1
        self.param.update(
            generation=self.generation + 1,
            results=results,
            gene_sets=project.gene_sets if project else None,
            step=step,
            comparison=0,
            external=None,
            error="",
        )

    async def open_from_disk(self, path: str) -> None:
        """Read a file where it lies. Only for a visitor who sits at the machine that serves the page."""
        if self.local_files:
            await self.open_table(Path(path))
        else:
            self.error = "This server does not open files from its own disk. Upload the file instead."

    async def reread(self, **choices: Any) -> None:
        """Read the file that was tried last with other `Reading` choices."""
        assert self.attempt is not None
        await self.open_table(self.attempt.path, self.attempt.reading_with(choices))

    async def abandon_attempt(self) -> None:
        """After a failed read, turn back to what is loaded."""
        self.attempt, self.error = self._loaded, ""

    async def open_sample_sheet(self, path: Path) -> None:
        """Samples that the sheet lacks stay blank, and `sheet_match` says which they are."""
        assert self.results is not None
        with self.reporting():
            table, settings = self.results.table, self.results.settings
            match = match_samples(path, table)
            if match.samples.index.empty:
                match.require(table.intensities.columns, path.name, table.source)
            if match.samples.columns.empty:
                raise InputError(f"{path.name} has nothing but the samples' names. Add a column of groups.")
            sheet = SampleSheet.from_frame(match.samples).for_samples(list(table.intensities))
            self.sheet_match = match
            comparisons = ComparisonChoices(options=settings.comparisons.options)
            await self._apply(replace(settings, design=DesignChoices(sheet), comparisons=comparisons))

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

    async def leave_out(self, samples: Iterable[str]) -> None:
        """Leave out exactly these samples; the others come back."""
        assert self.results is not None
        with self.reporting():
            await self._apply(edits.leaving_out(self.results, tuple(samples)))

    async def edit_sample(self, row: int, column: str, value: str) -> None:
        """Change one cell of the sample sheet."""
        assert self.results is not None
        with self.reporting():
            await self._apply(edits.with_cell(self.results, row, column, value))

    async def add_column(self, name: str, cells: Sequence[str] | None = None) -> None:
        assert self.results is not None
        with self.reporting():
            await self._apply(edits.with_new_column(self.results.settings, name, cells))

    async def assign_role(self, role: str, column: str | Sequence[str] | None) -> None:
        """Give a field of `DesignChoices`, such as `paired_by`, to a column or to a new one's cells."""
        assert self.results is not None
        with self.reporting():
            await self._apply(edits.with_role(self.results.settings, role, column))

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
                results = results.advance("runs")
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
                "choices are kept. Please report it, with the log (under Quit) or the terminal's text."
            )
