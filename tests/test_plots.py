import base64
import io

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from scipy import stats

from dsctrw_lesson import plots
from dsctrw_lesson.plots import Panel, _output

X = np.linspace(0, 3, 50)


@pytest.fixture
def outputs(monkeypatch):
    shown = []
    monkeypatch.setattr(_output, "get_ipython", object)
    monkeypatch.setattr(_output, "display", lambda bundle, **options: shown.append(bundle | options))
    return shown


@pytest.fixture
def ax():
    return Figure().subplots()


def markers(ax):
    """Return x, y and the error of the simulated points."""
    bars, points = ax.lines[-2:]
    low, high, _ = np.reshape(bars.get_ydata(), (-1, 3)).T
    return *points.get_data(), (high - low) / 2


def text_of(outputs, draw):
    with plots.figure(Panel()) as ax:
        draw(ax)
    return outputs[-1]["text/plain"]


@pytest.mark.parametrize(("count", "stacked"), [(1, False), (3, False), (5, False), (3, True)])
def test_a_figure_is_one_small_picture_of_the_standard_width_and_a_caption(outputs, count, stacked):
    panels = [Panel("$t$", "$x$")] * count
    with plots.figure(*panels, caption="A $t$.", alt="A line.", stacked=stacked) as axes:
        for ax in np.atleast_1d(axes):
            plots.exact(ax, X, X**2, label="theory")
    assert np.size(axes) == len(ax.figure.axes) == count
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["theory"]

    figure, caption = outputs
    png = base64.b64decode(figure["image/png"])
    picture = Image.open(io.BytesIO(png))
    assert (picture.width, picture.mode) == (1440, "P")
    assert picture.convert("RGB").getpixel((0, 0)) == (255, 255, 255)
    assert len(png) < 60_000
    assert figure["metadata"] == {"image/png": {"width": 720, "alt": "A line."}}
    assert caption["text/markdown"] == "A $t$."


def test_an_error_shows_no_figure_and_the_learners_settings_survive(outputs):
    with mpl.rc_context({"font.size": 17}):
        with pytest.raises(ZeroDivisionError), plots.figure(Panel()) as ax:
            ax.plot(1 / 0)
        assert mpl.rcParams["font.size"] == 17
    assert outputs == []


@pytest.mark.parametrize(
    "draw",
    [
        lambda ax, a: plots.exact(ax, X, np.exp(-a * X)),
        lambda ax, a: plots.limit(ax, X, a),
        lambda ax, a: plots.limit(ax, x=a),
        lambda ax, a: plots.limit(ax, y=a),
        lambda ax, a: plots.bars(ax, X, a * X, gid="exact"),
        lambda ax, a: ax.bar([1], [a], gid="exact"),
        lambda ax, a: ax.stairs(a * X, gid="exact"),
        lambda ax, a: ax.scatter(X, a * X, gid="exact"),
        lambda ax, a: ax.fill_between(X, a * X, gid="exact"),
        lambda ax, a: ax.imshow(a * np.outer(X, X), gid="exact"),
    ],
)
def test_the_text_feels_a_changed_formula_but_not_rounding(outputs, draw):
    first, noisy, changed = (text_of(outputs, lambda ax, a=a: draw(ax, a)) for a in (2, 2 + 1e-12, 2.01))
    assert first == noisy != changed


def test_the_text_is_stable_at_ties_and_in_noise(outputs):
    def text(noise):
        return text_of(
            outputs, lambda ax: plots.exact(ax, range(4), np.array([1 / 64, 1, 0, np.nan]) + noise)
        )

    assert text(1e-16) == text(-1e-16)
    assert "y 0.01562 1.000 0.000" in text(0)


def test_samples_stay_out_of_the_text(outputs):
    def draw(ax):
        samples = np.random.default_rng(0).random(50)
        plots.histogram(ax, samples)
        plots.simulated(ax, X, samples, 0.1)
        plots.barcode(ax, samples)
        plots.bars(ax, X, samples)
        plots.readout(ax, f"{samples[0]}")
        ax.plot(samples)

    assert text_of(outputs, draw) == "Figure"


@pytest.mark.parametrize(
    ("law", "scale", "bins"),
    [
        (stats.poisson(3.5), "linear", 41),
        (stats.skellam(300, 200), "linear", 41),  # more sites than markers
        (stats.geom(0.01), "log", 41),
        (stats.norm(1, 2.5), "linear", 41),
        (stats.lognorm(1.5), "log", 60),
        (stats.cauchy(), "linear", np.linspace(-4, 4, 33)),
    ],
)
def test_a_histogram_scatters_about_its_law_by_its_error_bars(ax, law, scale, bins):
    ax.set_xscale(scale)
    plots.histogram(ax, law.rvs(20_000, random_state=1), bins)
    x, y, error = markers(ax)
    if hasattr(law, "pmf"):
        expected = np.interp(x, sites := np.arange(-1000, 3000), law.pmf(sites))
    else:
        expected = law.pdf(x)
    z = ((y - expected) / error)[y > 5 * error]
    assert z.size >= 10
    assert 1e-4 < stats.chi2.sf(np.sum(z**2), z.size) < 1 - 1e-4


def test_a_histogram_counts_hidden_samples_and_keeps_to_the_occupied_sites(ax):
    ax.set_xlim(-5, 5)
    plots.histogram(ax, [-2, 0, 0, 2, 100, np.nan, np.inf, 0])
    x, y, error = markers(ax)
    assert (x.tolist(), y.tolist()) == ([-2, 0, 2], [1 / 8, 3 / 8, 1 / 8])
    assert error == pytest.approx(np.sqrt(y * (1 - y) / 8))


@pytest.mark.parametrize(("samples", "count"), [([], 0), ([np.nan], 0), ([0, 0], 1), ([0.5, 0.5], 1)])
def test_a_histogram_of_degenerate_samples(ax, samples, count):
    plots.histogram(ax, samples)
    assert len(markers(ax)[0]) == count


def test_simulation_takes_the_colour_of_its_theory_and_not_of_a_limit(ax):
    plots.exact(ax, X, X, color=plots.RATE)
    plots.limit(ax, y=1, ls=":")
    plots.simulated(ax, X, X)
    assert ax.lines[-1].get_color() == plots.RATE


def test_shades_are_ordered_in_lightness():
    lightness = [np.dot(mpl.colors.to_rgb(colour), [0.21, 0.72, 0.07]) for colour in plots.shades(6)]
    assert len(lightness) == 6 and (np.diff(lightness) > 0.05).all()


@pytest.mark.parametrize(
    ("estimate", "error", "exact", "line"),
    [
        (0.4521, 0.0021, 0.453, "0.452 ± 0.002, exact 0.4530: agrees"),
        (0.44, 0.1, 0, "0.4 ± 0.1, exact 0.000: agrees"),
        (0.46, 0.1, 0, "0.5 ± 0.1, exact 0.000: disagrees"),
        (-0.001, 0.02, -0.0, "0.00 ± 0.02, exact 0.000: agrees"),
        (1251.2, 31, 1234.4, "1251 ± 31, exact 1234: agrees"),
        (1, 0, 1, "1.0000 ± 0.0000, exact 1.000: agrees"),
        (0, 0, 1e-7, "0.0000 ± 0.0000, exact 1.000e-07: disagrees"),
    ],
)
def test_compare_prints_one_form(capsys, estimate, error, exact, line):
    plots.compare("mean", estimate, exact, error=error)
    assert capsys.readouterr().out == f"mean: simulated {line}\n"


def test_compare_takes_samples(capsys):
    plots.compare("heads", [True, False] * 50, exact=0.5)
    assert capsys.readouterr().out == "heads: simulated 0.50 ± 0.05, exact 0.5000: agrees\n"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda ax: Panel(xscale="logg"), "xscale must be one of"),
        (lambda ax: Panel(ylim=(0, 1), yscale="log"), "ylim must be positive"),
        (lambda ax: Panel(xlim=(0, np.nan)), "xlim must be two"),
        (lambda ax: Panel(xlim=5), "xlim must be two"),
        (lambda ax: Panel(legend="top"), "legend must be one of"),
        (lambda ax: plots.figure("x").__enter__(), "must be a Panel"),
        (lambda ax: plots.figure(Panel(), height=3).__enter__(), "height must be"),
        (lambda ax: plots.shades(0), "count must be"),
        (lambda ax: plots.limit(ax), "needs x, y or both"),
        (lambda ax: plots.histogram(ax, np.ones((2, 2))), "samples must be a 1D"),
        (lambda ax: plots.histogram(ax, X, bins=0), "bins must be"),
        (lambda ax: plots.compare("a", 0.5, 1), "at least 2 samples"),
        (lambda ax: plots.compare("a", [1, np.inf], 1), "must be finite"),
        (lambda ax: plots.compare("a", X, np.inf), "exact must be one finite"),
        (lambda ax: plots.compare("a", X, 1, error=0.1), "one estimate"),
        (lambda ax: plots.compare("a", 1, 1, error=-1), "error must be"),
    ],
)
def test_bad_input_is_named(ax, call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(ax)


def test_a_square_panel_stays_square_under_an_image(outputs):
    with plots.figure(Panel(square=True)) as ax:
        ax.imshow(np.eye(3), extent=(0, 4, 0, 2))
    assert ax.bbox.width == pytest.approx(2 * ax.bbox.height)


def test_a_script_gets_a_line_of_words_in_place_of_a_picture(monkeypatch, capsys):
    monkeypatch.setattr(_output, "get_ipython", lambda: None)
    with plots.figure(caption="A line.") as ax:
        ax.plot(X, X)
    assert capsys.readouterr().out == "[Figure. It can be shown only in a notebook.] A line.\n"
