"""The `dsctrw-lesson` command, which opens, copies, sets and marks the course. Nothing here is public."""
