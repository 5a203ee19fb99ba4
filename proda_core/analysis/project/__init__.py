"""The project file: one zip with the data, the settings and the results. See docs/project-file.md."""

from proda_core.analysis.project.file import (
    SUFFIX,
    Project,
    open_project,
    project_bytes,
    project_source,
    save_project,
)

__all__ = ["SUFFIX", "Project", "open_project", "project_bytes", "project_source", "save_project"]
