"""Parts of the auditor's pages."""
