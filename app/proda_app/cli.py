"""The command line: `proda` opens the wizard, `proda run` analyses a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

if TYPE_CHECKING:
    from proda_core import progress
    from proda_core.analysis import Results

# The statistics and Panel take seconds to import, so the commands import them: --help stays instant.
app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


def _console(*, stderr: bool = False) -> Console:
    # Names from the user's files are text, never Rich markup.
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


@contextmanager
def _plain_errors() -> Iterator[None]:
    from proda_core import InputError

    try:
        yield
    except (InputError, OSError) as error:
        _console(stderr=True).print(f"Error: {error}", style="red")
        raise typer.Exit(1) from None


@contextmanager
def _progress_bar() -> Iterator["progress.Progress"]:
    columns = (
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
        TextColumn("{task.description}", markup=False),
    )
    console = _console(stderr=True)
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, stage: bar.update(task, completed=share, description=stage)


@app.callback(invoke_without_command=True)
def wizard(
    context: typer.Context,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The wizard's port; 0 takes a free one.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the wizard in the web browser.")] = True,
) -> None:
    """Find changed proteins without imputing. With no command, opens the wizard."""
    if context.invoked_subcommand is None:
        from proda_app.launcher import launch

        with _plain_errors():
            launch(port, open_browser=browser)


@app.command()
def run(
    table: Annotated[Path, typer.Argument(help="A search engine's output, or a matrix of intensities.")],
    out: Annotated[Path, typer.Option(help="The folder for the results.")],
    samples: Annotated[
        Path | None, typer.Option(help="A sample sheet. Default: guess from the names.")
    ] = None,
    design: Annotated[str | None, typer.Option(help="A formula, such as '~ condition + batch'.")] = None,
    reference: Annotated[str | None, typer.Option(help="The group to compare the others with.")] = None,
    contrast: Annotated[
        list[str] | None, typer.Option(help="Such as 'conditionA - conditionB'. May be repeated.")
    ] = None,
    method: Annotated[str, typer.Option(help="The statistical method.")] = "proda",
    level: Annotated[str | None, typer.Option(help="protein, peptide or site.")] = None,
    quantity: Annotated[str | None, typer.Option(help="The columns to read, such as 'iBAQ'.")] = None,
    scale: Annotated[str | None, typer.Option(help="linear, log2 or log10. Default: detect it.")] = None,
    normalize: Annotated[bool, typer.Option(help="Align the samples' medians.")] = True,
    test: Annotated[str | None, typer.Option(help="lr (default), or classic to reproduce R.")] = None,
    min_fold_change: Annotated[
        float | None, typer.Option(help="Test for a log2 fold change larger than this.")
    ] = None,
    fdr: Annotated[float, typer.Option(help="The false discovery rate for calling hits.")] = 0.05,
    correction: Annotated[
        str, typer.Option(help="BH, a π0 estimator such as pounds, a value of π0, bky, holm, ...")
    ] = "BH",
    cutoff: Annotated[float, typer.Option(help="Filter on |log2 fold change|, keeping the FDR.")] = 0.0,
) -> None:
    """Analyse TABLE and write results.tsv."""
    from proda_core import analysis, read_samples

    with _plain_errors():
        given = {"method": test, "min_fold_change": min_fold_change}
        options = {key: value for key, value in given.items() if value is not None}
        analysis.resolve_options(analysis.find_method(method).test_options, options)
        thresholds = analysis.Thresholds(fdr, _number_or_name(correction), cutoff)
        reading = analysis.Reading(level=level, quantity=quantity, scale=scale)
        with _progress_bar() as report:
            data = analysis.load(table, reading, report)
        sheet = analysis.SampleSheet.from_frame(read_samples(samples, data)) if samples else None
        settings = analysis.Settings(
            reading,
            analysis.Normalization("median" if normalize else "none"),
            analysis.DesignChoices(sheet, reference=reference, formula=design),
            analysis.ModelChoices(method),
            analysis.ComparisonChoices(contrasts=tuple(contrast or ()), options=options),
            thresholds,
        )
        results = analysis.Results(data, settings)
        _print_input(results, guessed=sheet is None and data.sample_info is None)
        results = results.advance("comparisons")
        _print_design(results)
        out.mkdir(parents=True, exist_ok=True)  # an unwritable folder should not cost the wait
        with _progress_bar() as report:
            results = results.advance(progress=report)
        files = analysis.write_results(results, out)
    _print_outcome(results)
    _console().print("Wrote " + " and ".join(map(str, files)))


def _number_or_name(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


def _warn(sentences: tuple[str, ...]) -> None:
    for sentence in sentences:
        _console(stderr=True).print(f"Warning: {sentence}", style="yellow")


def _print_input(results: "Results", *, guessed: bool) -> None:
    from proda_app.wording import dropped_rows, table_summary

    console, table = _console(), results.table
    console.print(table_summary(table), style="bold")
    for line in [*dropped_rows(table), *table.notices]:
        console.print(f"  {line}")
    _warn(table.warnings)
    if (results.groups != "").any():
        console.print("Groups, guessed from the sample names:" if guessed else "Groups:", style="bold")
        for group, members in results.groups.groupby(results.groups, sort=False):
            role = " (reference)" if group == results.settings.design.reference else ""
            console.print(f"  {group}{role}: {', '.join(members.index)}")


def _print_design(results: "Results") -> None:
    design = results.experiment.design
    _console().print(f"Design: {design.formula}", style="bold")
    for name in design.variables.columns.difference(list(design.factors)):
        _warn((f"{name!r} is treated as a quantity. If it names batches or subjects, write them as text.",))


def _print_outcome(results: "Results") -> None:
    from proda_app.wording import hit_summary, percent
    from proda_core import InputError
    from proda_core.calibration import Grade, cutoff_warning, diagnose

    console = _console()
    console.print(results.fitted.summary)
    _warn(results.fitted.warnings)
    console.print(f"Hits at {percent(results.settings.thresholds.fdr)} FDR:", style="bold")
    for index, comparison in enumerate(results.comparisons):
        hits = results.hits(index)
        console.print(f"  {comparison.name}: {hit_summary(hits)}, of {hits.n_tested:,} ({hits.correction})")
        try:
            findings = diagnose(hits.informative["pval"], pi0=hits.pi0).findings
            concerns = [f"{f.grade.words}. {f.reason}" for f in findings if f.grade > Grade.GOOD][:1]
        except InputError as error:
            concerns = [str(error)]
        _warn(
            tuple(
                f"{comparison.name}: {text}"
                for text in [*concerns, cutoff_warning(hits.removed_share)]
                if text
            )
        )


def main() -> None:
    app(prog_name="proda")
