"""The findings of a study: as one HTML page, as tables for a paper, and in the terminal."""

from lrix.report._export import export_tables
from lrix.report._html import write_html
from lrix.report._summary import print_summary
from lrix.report._tables import tables

__all__ = ["export_tables", "print_summary", "tables", "write_html"]
