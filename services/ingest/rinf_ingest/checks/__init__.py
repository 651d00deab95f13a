"""Checks of a submission's content. They only report: doubtful data is published as written."""

from rinf_ingest.checks.run import check_document, check_element

__all__ = ["check_document", "check_element"]
