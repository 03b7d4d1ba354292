"""The name under which a notebook's output holds a live widget."""

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
