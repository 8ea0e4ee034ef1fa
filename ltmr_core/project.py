"""Read and write a project file without clustering anything."""

from ltmr_core.study.project_file import Project, read_project, write_project

__all__ = ["Project", "read_project", "write_project"]
