"""Running the course: the `dsctrw-lesson` command, the sheets, and the judging of answers."""
