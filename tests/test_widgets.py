import gc
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor

import ipywidgets
import numpy as np
import pytest
from matplotlib.artist import Artist

from dsctrw_lesson import plots
from dsctrw_lesson.plots import _figure, _output
from dsctrw_lesson.widgets import Choice, Panel, Preset, Slider, _explore, explore

X = np.linspace(0, 3, 40)
PANEL = Panel("$t$", "$y$", xlim=(0, 3), ylim=(0, 2), legend="upper right")


@pytest.fixture(autouse=True)
def outputs(monkeypatch):
    shown = []
    monkeypatch.setattr(_output, "get_ipython", object)
    monkeypatch.setattr(_output, "display", lambda bundle, **options: shown.append(bundle))
    return shown


def live(draw, *panels, **options):
    explore(draw, *(panels or [PANEL]), **options)
    return _explore.shown.pop()


def rate():
    return Slider("rate $a$", 0, 2, value=1, step=0.01)


def decay(ax, a):
    plots.exact(ax, X, np.exp(-a * X), label="$e^{-at}$")


def everything(ax, a):
    ax.imshow(a * np.outer(X, X), extent=(2, 3, 0, 0.5), vmin=0, vmax=9)
    ax.plot(X, a * X, label=f"a = {a}")
    ax.bar([1, 2], [a, a / 2], width=0.1, label="bars")
    ax.errorbar([0.5], [a], [0.1], label="errors")
    ax.fill_between(X, 0.2, 0.2 + a * X / 9)
    ax.annotate("here", (1.5, a / 2 + 0.2))
    plots.barcode(ax, a + X / 9)
    plots.readout(ax, f"$a$ = {a}\nplain")


def test_one_bundle_holds_the_view_a_still_and_the_exact_numbers(outputs):
    widget = live(decay, a=rate(), caption="Decay.", alt='A "falling" curve')
    bundle, caption = outputs
    assert set(bundle) == {_output.WIDGET_VIEW, "image/png", "text/plain"}
    assert bundle[_output.WIDGET_VIEW]["model_id"] == widget.box.model_id
    assert bundle["text/plain"].startswith("Live figure: decay\npanel 1: x ")
    assert f"(mean size {np.exp(-X).mean():.4f})" in bundle["text/plain"]
    assert caption["text/markdown"] == "Decay."
    assert widget.head.alt == 'A "falling" curve'


@pytest.mark.parametrize("place", ["upper right", "below"])
def test_a_fast_frame_looks_like_a_full_redraw(place):
    widget = live(everything, Panel(xlim=(0, 3), ylim=(0, 2), legend=place), a=rate())
    widget.frame(a=190)
    fast = np.asarray(widget.frame(a=50), dtype=int)
    stage = widget.stage
    with stage.marks({"a": 0.5}):
        _figure.add_legend(stage.axes[0], place)
        stage.canvas.draw()
        full = np.asarray(stage.canvas.picture(), dtype=int)
    # They differ only where a mark touches the axis line, which a full redraw puts on top.
    assert np.mean(np.abs(fast - full).max(axis=2) > 8) < 0.002
    assert np.mean(np.abs(np.asarray(widget.frame(a=60)) - full).max(axis=2) > 8) > 0.01


def test_a_frame_leaves_nothing_behind():
    def restless(ax, a):
        everything(ax, a)
        if a > 1.5:
            ax.set(xlim=(0, 9), title="Large")
            ax.legend()
            ax.inset_axes((0.5, 0.5, 0.2, 0.2)).plot(X)

    widget = live(restless, a=rate())
    first = widget.frame().tobytes()
    assert widget.frame(a=200).tobytes() != first
    assert widget.stage.axes[0].get_xlim() == (0, 9)
    assert widget.frame().tobytes() == first


def test_axes_and_legend_hold_still_where_the_first_frame_put_them():
    widget = live(lambda ax, a: ax.plot(X, a * X, label="line"), Panel(), a=Slider("a", -9, 9, value=1))
    ax = widget.stage.axes[0]
    before = ax.get_ylim(), ax.bbox.bounds
    widget.frame(a=0)
    assert (ax.get_ylim(), ax.bbox.bounds) == before
    assert before[0] == pytest.approx((-0.15, 3.15))
    assert widget.stage._places == ["upper left"]


def test_a_legend_follows_the_colour_of_its_line():
    widget = live(lambda ax, c: ax.plot([], [], color=c, label="line"), c=Choice("c", ["red", "blue"]))
    assert widget.frame(c=0).tobytes() != widget.frame(c=1).tobytes()


def test_the_backdrop_is_drawn_once_and_stays(outputs):
    calls = []

    def backdrop(ax):
        calls.append(ax)
        ax.figure.colorbar(ax.imshow([[7.0]], extent=(0, 3, 0, 2), gid="exact"))

    widget = live(decay, a=rate(), backdrop=backdrop)
    assert widget.frame(a=3).getpixel((500, 200)) != (255, 255, 255)
    assert len(calls) == 1
    assert "value 7.000" in outputs[0]["text/plain"]


def test_200_changes_leave_memory_flat(outputs):
    def draw(ax, a):
        plots.exact(ax, X, a * X, label=f"a = {a}")
        ax.bar([1], [a])

    widget = live(draw, a=rate(), height=120)
    widgets_before = len(ipywidgets.widgets.widget._instances)

    def objects_after(indices):
        for index in indices:
            widget.inputs["a"].index = index
        gc.collect()
        return sum(issubclass(type(item), Artist) for item in gc.get_objects())

    artists = objects_after(range(20))
    assert objects_after(range(20, 180)) <= artists
    tracemalloc.start()
    objects_after(range(180, 200))
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 20 * 100_000  # a frame has 1.4 MB of pixels
    assert bytes(widget.picture.value).count(b"JFIF") == 1
    assert len(outputs) == 1
    assert len(ipywidgets.widgets.widget._instances) == widgets_before


def test_reset_restores_every_control_in_one_frame():
    calls = []

    def draw(ax, a, power):
        calls.append((a, power))
        ax.plot(X, a * X**power)

    widget = live(draw, a=rate(), power=Choice("power", {"line": 1, "parabola": 2}))
    first = widget.picture.value
    calls.clear()
    widget.inputs["a"].index = 30
    widget.inputs["power"].index = 1
    assert widget.picture.value != first
    widget.reset.click()
    assert calls == [(0.3, 1), (0.3, 2), (1, 1)]
    assert widget.picture.value == first


def test_a_preset_sets_exact_values_in_one_frame_and_puts_the_rest_back():
    calls = []
    shared = Slider("t", 1, 1000, value=10, log=True)
    stops = list(shared._values)
    widget = live(
        lambda ax, label, self, presets: calls.append((label, self, presets)),
        Preset("late", label=[300, 301.5], presets="square"),
        PANEL,
        Preset("steep", self=1.234),
        label=shared,
        self=rate(),
        presets=Choice("power", {"line": 1, "square": 2}),
    )
    assert calls[-1] == (10, 1, 1)
    calls.clear()
    widget.buttons["late"].click()
    widget.inputs["label"].index += 1
    widget.buttons["steep"].click()
    widget.reset.click()
    assert calls == [(300, 1, 2), (301.5, 1, 2), (10, 1.234, 1), (10, 1, 1)]
    assert shared._values == stops


def test_reset_stops_a_film():
    widget = live(decay, a=Slider("a", 0, 2, play=True))
    player = widget.players["a"]
    player.playing = True
    widget.reset.click()
    assert not player.playing


def test_an_error_is_shown_with_its_line_and_goes_when_mended():
    def fragile(ax, a):
        decay(ax, a)
        if a == 0:
            raise ValueError("a must be <positive>")

    widget = live(fragile, a=rate())
    first = widget.picture.value
    widget.inputs["a"].index = 0
    assert "ValueError: a must be &lt;positive&gt;" in widget.message.value
    assert "in fragile: raise ValueError" in widget.message.value
    widget.reset.click()
    assert widget.message.value == ""
    assert widget.picture.value == first


def test_a_warning_is_shown():
    widget = live(lambda ax, a: ax.plot(X, X * 0 + np.log(a)), a=rate())
    with warnings.catch_warnings():
        warnings.simplefilter("default")
        widget.inputs["a"].index = 0
    assert "RuntimeWarning: divide by zero" in widget.message.value


@pytest.mark.parametrize("fault", [ZeroDivisionError, KeyboardInterrupt])
def test_an_error_in_the_first_frame_is_raised_with_the_learners_lines_alone(outputs, fault):
    def broken(ax, a):
        raise fault

    with pytest.raises(fault) as caught:
        explore(broken, a=rate())
    shown = "\n".join(caught.value._render_traceback_())
    assert "raise fault" in shown
    assert "self.draw" not in shown
    assert outputs == []


def test_drawing_through_pyplot_gets_a_hint_and_leaves_no_figure():
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    widget = live(lambda ax, a: (plt if a >= 1 else ax).plot(X, a * X), a=rate())
    assert "ax.plot(...), not plt.plot(...)" in widget.message.value
    assert plt.get_fignums() == []
    widget.inputs["a"].index = 5
    assert widget.message.value == ""


def test_frames_drawn_from_two_threads_do_not_mix():
    widgets = [live(everything, a=rate()), live(decay, a=rate())]
    jobs = [(widget, index) for index in (10, 70, 150) for widget in widgets]

    def pixels(job):
        return hash(job[0].frame(a=job[1]).tobytes())

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(pixels, jobs)) == list(map(pixels, jobs))


@pytest.mark.parametrize(
    ("slider", "values"),
    [
        (Slider("x", -0.3, 0.3, step=0.1), [-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3]),
        (Slider("n", 1, 8, value=4, step=2), [1, 3, 4, 5, 7, 8]),
        (Slider("x", 0, 2, value=0.5, step=1), [0.0, 0.5, 1.0, 2.0]),
        (Slider("n", 1, 4, step=1, log=True), [1, 2, 3, 4]),
        (Slider("x", 1, 2, log=True), [1.0, 1.1, 1.3, 1.4, 1.6, 1.8, 2.0]),
    ],
)
def test_a_slider_lists_round_values(slider, values):
    assert repr(slider._values) == repr(values)


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    ("low", "high", "value"), [(0.1, 1000, 7), (1e-9, 3e-9, 2e-9), (1, 1.1, 1), (5, 1e9, 1e6)]
)
def test_a_slider_has_its_ends_its_value_and_a_handy_number_of_steps(low, high, value, log):
    slider = Slider("x", low, high, value, log=log)
    assert (slider._values[0], slider._values[slider._start], slider._values[-1]) == (low, value, high)
    assert (np.diff(slider._values) > 0).all()
    assert 2 <= len(set(slider._texts)) == len(slider._values) <= 100


def test_a_choice_passes_on_any_object():
    arrays = {"flat": np.zeros(40), "rising": X}
    seen = []
    widget = live(lambda ax, y: seen.append(y), y=Choice("shape", arrays, value="rising"))
    assert seen[-1] is X
    widget.inputs["y"].index = 0
    assert seen[-1] is arrays["flat"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Slider(0, 1, 0.5), "label must be text"),
        (lambda: Slider("a", 1, 1), "low must be less than high"),
        (lambda: Slider("a", 0, np.inf), "high must be a finite"),
        (lambda: Slider("a", 0, 1, 2), "value must be between"),
        (lambda: Slider("a", 0, 1, log=True), "low must be positive"),
        (lambda: Slider("a", 0, 1, step=0), "step must be positive"),
        (lambda: Slider("a", 0, 1, step=1e-9), "step must give at most"),
        (lambda: Choice("a", "xy"), "options must be a list"),
        (lambda: Choice("a", []), "at least 2"),
        (lambda: Choice("a", [1, 2], value=3), "value must be one of"),
        (lambda: Preset(3), "label must be text"),
        (lambda: Preset("p", a=[]), "at least one"),
        (lambda: explore(decay, Preset("p", b=1), a=rate()), "can set a, got 'b'"),
        (lambda: explore(decay, Preset("p", a=[1, 3]), a=rate()), "from 0.0 to 2.0, got 3"),
        (lambda: explore(decay, Preset("p", a=1.5), a=Slider("a", 0, 3, step=1)), "a whole number"),
        (lambda: explore(decay, Preset("p", a=3), a=Choice("a", [1, 2])), "one of"),
        (lambda: explore(decay, Preset("p"), Preset("p"), a=rate()), "label of its own"),
        (lambda: explore(decay, PANEL), "at least one control"),
        (lambda: explore(PANEL, a=rate()), "draw must be a function"),
        (lambda: explore(decay, PANEL, a=(0, 1)), "a must be a Slider or a Choice"),
        (lambda: explore(decay, PANEL, b=rate()), "draw must take 1 axes"),
        (lambda: explore(decay, PANEL, PANEL, a=rate()), "draw must take 2 axes"),
        (lambda: explore(lambda ax, a: ax.twinx(), a=rate()), "backdrop"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
