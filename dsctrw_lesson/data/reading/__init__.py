"""From a file to a table of tracks or prices. Use it through `dsctrw_lesson.data`."""
