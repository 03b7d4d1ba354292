from dsctrw_lesson.course._sampler import *  # noqa: F403
