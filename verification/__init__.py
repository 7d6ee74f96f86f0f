"""Case files, studies, the catalogue, reports and the command."""
