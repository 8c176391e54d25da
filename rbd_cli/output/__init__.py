"""From a result to a table, JSON, CSV, Markdown, plot, diagram or report. No arithmetic."""
