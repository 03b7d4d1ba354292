"""From a table to statistics and a fitted walk. Use it through `dsctrw_lesson.data`."""
