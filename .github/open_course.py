"""Run `python start.py`, which never ends by itself: see that it serves lesson 00, and shut it down."""

import json
import re
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

LINK = re.compile(r"(http://127\.0\.0\.1:\d+)/lab/tree/(\S+)\?token=(\w+)\s")

with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
    log = Path(scratch, "start.log")
    with log.open("wb") as file:
        course = subprocess.Popen([sys.executable, "start.py", "--no-browser"], stdout=file, stderr=file)
    while not (link := LINK.search(log.read_text(encoding="ascii", errors="ignore"))):
        if course.poll() is not None:
            sys.exit(f"start.py ended with no link:\n{log.read_text(encoding='ascii', errors='ignore')}")
        time.sleep(1)
    address, lesson, token = link.groups()
    try:
        with urllib.request.urlopen(f"{address}/api/contents/{lesson}?token={token}") as response:
            print(f"{lesson} is served, with {len(json.load(response)['content']['cells'])} cells")
    finally:
        urllib.request.urlopen(f"{address}/api/shutdown?token={token}", data=b"").close()
    sys.exit(course.wait(60))
