"""What the run of every notebook in the browser counts as a fault."""

import pytest

from dsctrw_lesson._support import progress
from tools.site.run_all import faults


def cells(stderr):
    output = {"output_type": "stream", "name": "stderr", "text": stderr}
    return [{"cell_type": "code", "source": "work()", "execution_count": 1, "outputs": [output]}]


@pytest.mark.parametrize("label", ["simulating", "computing"])
def test_progress_is_no_fault_but_a_warning_beside_it_is(label, capsys, monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", 0)
    line = progress.Progress(label)
    for line.done in (0.05, 1):
        line.show()
    line.close()
    written = capsys.readouterr().err
    assert written.count(label) == 2
    assert faults(cells(""), cells(written)) == []
    (fault,) = faults(cells(""), cells(written + "RuntimeWarning: overflow"))
    assert "overflow" in fault
