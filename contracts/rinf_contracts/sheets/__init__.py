"""The layout of spreadsheets, which import and export share."""
