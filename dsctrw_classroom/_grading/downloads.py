"""Finds who is who in a class's download, from Canvas, Moodle or Blackboard, or with a folder for each."""

import re
import unicodedata
import zipfile
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from .._archives import DAMAGE, entry_name, unpack
from .._files import is_clutter, within
from .._roster import BLACKBOARD, CANVAS, MOODLE, PLAIN, Person, same_name, tidy
from .files import File, is_zip, may_be_notebook
from .recognition import sheets_in
from .results import Student
from .submissions import Sheet

LARGEST_DOWNLOAD = 4_000_000_000  # bytes, once unpacked: 300 students with 13 MB each
MOST_FILES = 100_000
DEEPEST = 6  # folders and archives round the class
COURSE_FOLDERS = {"notebooks", "exercises", "workshop", "solutions"}  # at the top of one student's work

# A student chooses how their file's name ends, so the first place at which a pattern fits is the true one.
MOODLE_NAME = re.compile(r"(?P<name>.*?)_(?P<number>\d+)_assignsubmission_[a-z]+(?P<end>_?)(?P<file>.*)")
BLACKBOARD_NAME = re.compile(r"(?P<who>.+?_.+?)_attempt_(?P<time>\d{4}(?:-\d\d){5})(?:_(?P<file>.+)|\.txt)")
CANVAS_FORM = (
    r"(?P<early>LATE_)?(?:anon_(?P<anonymous>[A-Za-z0-9]+)|(?P<name>%s)(?P<late>_LATE|_late)?_(?P<number>\d+))"
    r"_(?:(?P<attachment>\d+)_(?P<file>.+)|(?P<entry>(?:text|link)\.html))"
)
CANVAS_NAME, CANVAS_GROUP = re.compile(CANVAS_FORM % r"\S*?"), re.compile(CANVAS_FORM % r"\S*?_\d+")
FEEDBACK_KINDS = (".txt", ".zip", ".json", ".ipynb")  # what feedback can be written as, the best last
Named = dict[Path, re.Match[str]]  # entries, each with its name as a system's pattern reads it


def read_download(
    source: Path,
    scratch: Path,
    ignored: Collection[Path],
    known: Sequence[Sheet],
    listed: Sequence[Person],
) -> list[Student]:
    """Go down through whatever is wrapped round the class, and return who handed in what."""
    folder = source
    for depth in range(DEEPEST):
        if folder.is_file():
            archive, folder = folder, scratch / str(depth) / folder.stem
            unpack(archive, folder, largest=LARGEST_DOWNLOAD, most_files=MOST_FILES)
            if _is_own_work(_entries(folder, ignored)):
                return [_plain_student(folder, archive.stem)]
        entries = _entries(folder, ignored)
        inner = _containers(entries)
        if _from_system(entries) or len(inner) != 1:
            break
        if inner[0].is_dir() and not _is_class(inner[0], ignored, known):
            break
        folder = inner[0]

    entries = _entries(folder, ignored)
    packed = _from_system(entries)
    for stray in (path for path in entries if path.suffix == ".ipynb" and path not in packed):
        print(f"Not marked: {stray.name} is in no student's folder.")
    return [
        *_moodle_students({path: name for path, name in packed.items() if name.re is MOODLE_NAME}),
        *_blackboard_students({path: name for path, name in packed.items() if name.re is BLACKBOARD_NAME}),
        *_canvas_students({path: name for path, name in packed.items() if name.re is CANVAS_NAME}, listed),
        *(
            _plain_student(path, path.name if path.is_dir() else path.stem)
            for path in _containers(entries)
            if path not in packed
        ),
    ]


def _name(path: Path) -> str:
    return unicodedata.normalize("NFC", path.name)  # macOS stores an accent apart from its letter


def _entries(folder: Path, ignored: Collection[Path]) -> list[Path]:
    paths = sorted(folder.iterdir())
    return [path for path in paths if not (is_clutter(path.name) or path in ignored or _is_feedback(path))]


def _is_feedback(path: Path) -> bool:
    """Recognise the feedback of an earlier run whose results were put among the students' folders."""
    if is_zip(path):
        return path.stem.endswith("_feedback") and path.with_suffix("").is_dir()
    return path.is_dir() and path.name.endswith("_feedback") and not any(map(may_be_notebook, within(path)))


def _containers(entries: Sequence[Path]) -> list[Path]:
    """Return the folders, and the ZIPs that have not been unpacked on the spot."""
    names = {path.name for path in entries}
    return [
        path
        for path in entries
        if path.is_dir() or (is_zip(path) and path.stem not in names and not _top_names(path) <= names)
    ]


def _top_names(archive: Path) -> set[str]:
    try:
        with zipfile.ZipFile(archive) as opened:
            tops = {entry_name(entry).partition("/")[0] for entry in opened.infolist()}
    except (OSError, *DAMAGE):
        tops = set()
    return {name for name in tops if not is_clutter(name)} or {""}


def _named(pattern: re.Pattern[str], paths: Iterable[Path]) -> Named:
    return {path: match for path in paths if (match := pattern.fullmatch(_name(path)))}


def _from_system(entries: Sequence[Path]) -> Named:
    """Return the entries that one of the three systems has named."""
    found = _named(BLACKBOARD_NAME, entries) | _named(MOODLE_NAME, entries)
    # Canvas's pattern is loose enough to fit "marks_2026_01_final.csv", so it needs some work to fit too.
    canvas = _named(CANVAS_NAME, filter(Path.is_file, entries))
    own = [path for path in canvas if path not in found]
    if len(own) > sum(path.is_dir() for path in entries) + 1 or any(map(_is_work, own)):
        found |= canvas  # also those that a student named as another system would
    return found


def _is_work(path: Path) -> bool:
    """A ZIP with such a name may be the whole download, if a lecturer has put the date in its name."""
    return may_be_notebook(path) or (is_zip(path) and not _holds_download(path))


def _holds_download(archive: Path) -> bool:
    patterns = (MOODLE_NAME, BLACKBOARD_NAME, CANVAS_NAME)
    return all(any(pattern.fullmatch(name) for pattern in patterns) for name in _top_names(archive))


def _is_own_work(entries: Sequence[Path]) -> bool:
    """Tell the top of one student's work from the top of a class."""
    folders = {path.name for path in entries if path.is_dir()}
    notebooks = [path for path in entries if path.is_file() and may_be_notebook(path)]
    if _from_system(entries):
        return False
    # A stray notebook may lie beside a class's many folders.
    return bool(folders & COURSE_FOLDERS or (notebooks and len(folders) <= len(notebooks) + 1))


def _is_class(folder: Path, ignored: Collection[Path], known: Sequence[Sheet]) -> bool:
    """Tell a class in a folder of its own from a class of one, who may have a subfolder for each sheet."""
    for _ in range(DEEPEST):
        entries = _entries(folder, ignored)
        if _from_system(entries):
            return True
        inner = _containers(entries)
        if _is_own_work(entries):
            return False
        if len(inner) != 1 or not (folder := inner[0]).is_dir():
            break
    if len(inner) == 1:
        return is_zip(folder) and _holds_download(folder)
    working = [path for path in inner if is_zip(path) or any(map(_is_work, within(path)))]
    if len(working) < 2:
        return False
    seen: set[str] = set()
    for path in working:
        if is_zip(path) or seen & (sheets := sheets_in(path, known)):
            return True
        seen |= sheets
    return len(seen) < 2


def _plain_student(path: Path, name: str) -> Student:
    name = unicodedata.normalize("NFC", name)
    return Student(Person(name, PLAIN, "", [tidy(name)]), [File(path, "" if path.is_dir() else path.name)])


def _moodle_students(named: Named) -> list[Student]:
    """Join a participant's folders, such as those for files and for online text."""
    students: dict[str, Student] = {}
    for path, match in named.items():
        name, number = match["name"].replace("_", " "), match["number"]
        student = students.setdefault(number, Student(Person(name, MOODLE, number)))
        student.uploads.append(File(path, match["file"]))
        # Before version 4.1 a folder's name ends in "_", and Moodle wants back what it gave.
        end = f"{match['end']}/" if path.is_dir() and not match["file"] else "_"
        student.feedback_name = f"{name}_{number}_assignsubmission_file{end}feedback.txt"
    return list(students.values())


def _canvas_students(named: Named, listed: Sequence[Person]) -> list[Student]:
    """Canvas numbers attachments as they arrive, so the highest number is the latest."""
    names = {person.number: person.name for person in listed if person.system == CANVAS}
    students: dict[str, Student] = {}
    for path, own in named.items():
        match = _canvas_reading(own, names)
        number = match["number"] or match["anonymous"]
        name = "anonymous" if match["anonymous"] else match["name"]
        student = students.setdefault(number, Student(Person(name, CANVAS, number)))
        student.uploads.append(File(path, match["file"] or match["entry"], int(match["attachment"] or 0)))
        student.notes = ["Canvas says that it was late"] if match["late"] or match["early"] else []
    for number, student in students.items():
        # Canvas takes the first two numbers in a name, and hands the file on under that attachment's name.
        name = "anon" if student.sender.name == "anonymous" else re.sub(r"[_\d]", "", student.sender.name)
        kinds = [(Path(upload.name).suffix.lower(), upload.order) for upload in student.uploads]
        if usable := [(FEEDBACK_KINDS.index(kind), order) for kind, order in kinds if kind in FEEDBACK_KINDS]:
            kind, order = max(usable)
            student.feedback_name = f"{name}_{number}_{order}_feedback{FEEDBACK_KINDS[kind]}"
    return list(students.values())


def _canvas_reading(own: re.Match[str], names: dict[str, str]) -> re.Match[str]:
    """Tell a group whose name ends in a number, `team_1_101_9001_a`, from `ann_101_9001_2026_a`."""
    group = CANVAS_GROUP.fullmatch(own.string)
    if not group or own["anonymous"] or same_name(names.get(own["number"], ""), own["name"]):
        return own
    is_small = len(own["number"]) <= 2 < len(group["attachment"] or group["entry"])
    return group if is_small or group["number"] in names else own


def _blackboard_students(named: Named) -> list[Student]:
    """Keep each student's last attempt. A side file, with no name of its own, says who they are."""
    attempts: dict[str, dict[str, list[tuple[Path, str]]]] = defaultdict(lambda: defaultdict(list))
    for path, match in named.items():
        attempts[match["who"]][match["time"]].append((path, match["file"]))
    students = []
    for who, by_time in attempts.items():
        last = by_time[max(by_time)]
        sides = [path for path, file in last if not file and path.is_file()]
        text = sides[0].read_text(encoding="utf-8-sig", errors="replace") if sides else ""
        side = re.match(r"[^:\n]+: *(.*?) *\(([^()\n]+)\) *$", text, re.MULTILINE)
        name, username = side.groups() if side else ("", who.removeprefix(_assignment(list(attempts))))
        student = Student(Person(name, BLACKBOARD, tidy(username), [tidy(username)]))
        student.uploads = [File(path, file) for path, file in last if file]
        if len(by_time) > 1:
            student.notes.append(f"took the last of {len(by_time)} attempts, made at {max(by_time)}")
        students.append(student)
    return students


def _assignment(prefixes: Sequence[str]) -> str:
    """Return what all of "<assignment>_<username>" start with; either part may hold underscores."""
    shared = prefixes[0].rpartition("_")[0] + "_"
    while shared and not all(prefix.startswith(shared) for prefix in prefixes):
        shared = shared[: shared.rfind("_", 0, -1) + 1]
    return shared
