"""Open a learner's copy of the course in JupyterLab."""

import os
import secrets
import tempfile
from pathlib import Path
from typing import Any

from dsctrw_lesson.course._material import IN_CHECKOUT, MATERIAL
from dsctrw_lesson.course._notebooks import strip_widget_views

from ._copy import RECORD
from ._files import is_writable

FIRST_LESSON = "notebooks/00_start_here.ipynb"
STYLE = Path(__file__).with_name("lab") / "custom.css"
UNWANTED_PLUGINS = (
    "@jupyterlab/apputils-extension:announcements",  # its prompt about news would cover the first cell
    "@jupyterlab/application-extension:faviconbusy",  # it fetches the tab's icon twice for each slider frame
)

# What Jupyter, IPython, matplotlib and numba would otherwise keep in the home folder.
HOME_SETTINGS = (
    "JUPYTER_CONFIG_DIR",
    "JUPYTER_DATA_DIR",
    "JUPYTER_RUNTIME_DIR",
    "IPYTHONDIR",
    "MPLCONFIGDIR",
    "NUMBA_CACHE_DIR",
)


def default_folder() -> Path:
    """Return the copy that we are standing in, or else the first usual place that can be written."""
    if Path(RECORD).exists():
        return Path.cwd()
    places = [MATERIAL / "my-course"] if IN_CHECKOUT else []
    places += [Path.home() / "dsctrw-course", Path.cwd() / "dsctrw-course"]
    for place in places:
        if is_writable(place if place.exists() else place.parent):
            return place
    raise ValueError("neither your home folder nor this one can be written; name another with --folder")


def before_saving(model: dict[str, Any], **_: Any) -> None:
    if model.get("type") == "notebook" and model.get("content"):
        strip_widget_views(model["content"])


def launch(folder: Path, *, port: int, browser: bool) -> None:
    """Serve `folder` on loopback, at `port` or a free one after it, until the learner stops the server."""
    with tempfile.TemporaryDirectory(prefix="dsctrw-", ignore_cleanup_errors=True) as scratch:
        if not is_writable(Path.home()):
            for setting in HOME_SETTINGS:
                os.environ.setdefault(setting, str(Path(scratch, setting.lower())))
        # A "python3" kernel that the learner once registered elsewhere would not have the package.
        os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
        _serve(folder.resolve(), port, browser)


def _without_plugins(_handler: object, page: dict[str, Any]) -> dict[str, Any]:
    return page | {"disabledExtensions": [*page.get("disabledExtensions", []), *UNWANTED_PLUGINS]}


def _serve(folder: Path, port: int, browser: bool) -> None:
    import zmq
    from jupyter_server.services.kernels.kernelmanager import MappingKernelManager
    from jupyterlab.labapp import LabApp

    options = {
        "ServerApp.ip": "127.0.0.1",
        "ServerApp.port": port,
        "ServerApp.port_retries": 50,
        "ServerApp.root_dir": folder,
        "ServerApp.open_browser": browser,
        "ServerApp.allow_root": True,  # containers often have no other user
        "ServerApp.log_level": "WARN",
        "LabApp.log_level": "WARN",
        "LabApp.open_browser": browser,
        "LabApp.custom_css": True,
        "LabApp.extra_labextensions_path": STYLE.parent,
        "JupyterNotebookApp.extra_labextensions_path": STYLE.parent,
        "LabApp.default_url": f"/lab/tree/{FIRST_LESSON}",
        "ContentsManager.pre_save_hook": f"{__spec__.name}.before_saving",
    }
    # The versions of Jupyter that can encrypt what a kernel says also warn when they do not.
    if hasattr(MappingKernelManager, "transport_encryption") and zmq.has("curve"):
        options["MappingKernelManager.transport_encryption"] = "auto"
    server = LabApp.initialize_server(
        [f"--{name}={value}" for name, value in options.items()],
        tornado_settings={"static_custom_path": [str(STYLE.parent)]},
    )
    server.web_app.settings["page_config_hook"] = _without_plugins
    # An uploaded file is one message, and Tornado drops any over 10 MB without a word.
    server.web_app.settings["websocket_max_message_size"] = 2**30
    # The token stays on even if the learner's own Jupyter settings turn it off.
    identity = server.identity_provider
    identity.token = identity.token or secrets.token_hex(24)
    identity.token_generated = True  # or Jupyter prints links with the token hidden
    link = f"{server.connection_url}lab/tree/{FIRST_LESSON}?token={identity.token}"
    advice = "Leave this window open while you work. To stop, press Ctrl+C twice."
    # The port opens only once the loop runs, and the link should work as soon as it shows.
    server.io_loop.add_callback(print, f"\nThe course is at\n\n    {link}\n\n{advice}", flush=True)
    server.start()
