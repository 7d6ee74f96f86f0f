"""Reports: one plain document model, drawn for the terminal, as HTML and as Markdown."""
