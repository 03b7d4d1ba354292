from dsctrw_lesson.course._checks import *  # noqa: F403
