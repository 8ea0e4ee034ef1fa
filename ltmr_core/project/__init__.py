"""Work that a user keeps: their corrections to the clusters, and the file that holds it all."""

from ltmr_core.project.file import Project, read_project, write_project

__all__ = ["Project", "read_project", "write_project"]
