"""A kernel for one submission, which comes back after an endless loop or a crash."""

import asyncio
import contextlib
import os
import re
import subprocess
from pathlib import Path
from typing import Any

import nbformat
import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError, DeadKernelError

from dsctrw_lesson.course._feedback import shorten

START_TIMEOUT = 300  # seconds; generous, since a slow start is not the student's fault
KERNEL_OPTIONS = ["--HistoryManager.enabled=False", "--IPKernelApp.capture_fd_output=False"]


class KernelLost(Exception):
    """The code ran out of time or killed the kernel; the message says which."""


class _Client(NotebookClient):
    """Keeps no output, however much there is, and only the last cell's error."""

    error: str | None = None

    def process_message(self, msg: dict[str, Any], cell: Any, cell_index: int) -> Any:
        return super().process_message(msg, cell, cell_index) if msg["msg_type"] == "status" else None

    def on_cell_executed(self, execute_reply: dict[str, Any], **details: Any) -> None:  # type: ignore[override]
        content = execute_reply["content"]
        if content["status"] == "error":
            # A syntax error names the kernel's temporary file, which means nothing to a student.
            message = re.sub(r"\(\d+\.py, line", "(line", shorten(content["evalue"]))
            self.error = f"{content['ename']}: {message}".removesuffix(": ")


def _descendants(pid: int | None) -> list[psutil.Process]:
    """Ending a kernel spares its children on Windows, and elsewhere those that left its process group."""
    try:
        return psutil.Process(pid).children(recursive=True) if pid else []
    except (psutil.Error, OSError):
        return []


class Session:
    """Runs code in `folder`, after `preamble`. A lost kernel is replaced, and the earlier code run again."""

    def __init__(self, folder: Path, preamble: str, timeout: int) -> None:
        self.folder, self.preamble, self.timeout = folder, preamble, timeout
        self.history: list[str] = []
        self.client: _Client | None = None

    async def run(self, code: str, *, replay: bool = True) -> str | None:
        """Run the code and return its error, if any, or raise KernelLost."""
        while self.client is None:
            await self._start()
        error = await self._execute(code, self.timeout)
        if replay:
            self.history.append(code)
        return error

    async def close(self) -> None:
        """End the kernel and the processes that it started."""
        client, self.client = self.client, None
        if client is not None and client.kc is not None:
            client.kc.stop_channels()
        if client is not None and client.km is not None and client.km.has_kernel:
            descendants = _descendants(getattr(client.km.provisioner, "pid", None))
            await client.km.shutdown_kernel(now=True)  # type: ignore[misc, func-returns-value]
            for process in descendants:
                with contextlib.suppress(psutil.Error):
                    process.kill()

    async def _launch(self) -> None:
        # With no kernel folders, the kernel is this Python, whatever the notebook or the marker has chosen.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell()])
        self.client = _Client(notebook, km=manager, allow_errors=True, startup_timeout=START_TIMEOUT)
        self.client.extra_arguments = list(KERNEL_OPTIONS)
        settings = {
            "IPYTHONDIR": str(self.folder / "ipython"),
            "MPLBACKEND": "agg",
            "PYTHONWARNINGS": "ignore",
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
        }
        await self.client.async_start_new_kernel(
            cwd=str(self.folder),
            env={**os.environ, **settings},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        await self.client.async_start_new_kernel_client()

    async def _start(self) -> None:
        try:
            await self._launch()
        except RuntimeError:  # it died at once, as when another program has just taken one of its ports
            await self._launch()
        try:
            error = await self._execute(self.preamble, START_TIMEOUT)
        except KernelLost as lost:
            error = str(lost)
        if error:
            raise RuntimeError(f"the kernel could not be prepared: {error}")
        for code in self.history:
            try:
                await self._execute(code, self.timeout)
            except KernelLost:
                self.history.remove(code)
                return

    async def _execute(self, code: str, timeout: int) -> str | None:
        client = self.client
        assert client is not None
        client.timeout, client.error = timeout, None
        try:
            await client.async_execute_cell(nbformat.v4.new_code_cell(code), 0)
        except (CellTimeoutError, DeadKernelError) as error:
            await self.close()
            task = asyncio.current_task()
            if task is not None and task.cancelling():  # nbclient reports Ctrl-C as a dead kernel
                raise asyncio.CancelledError from None
            late = isinstance(error, CellTimeoutError)
            raise KernelLost(f"it timed out after {timeout} s" if late else "the kernel died") from None
        return client.error
