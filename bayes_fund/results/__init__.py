"""The public result classes, which join analysis, report and storage."""
