"""Writing a figure as PNG and PDF."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.path import Path as Outline
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D
from PIL import Image

from cropcopula.arrays import Floats

# Letters that keep their shape and width whatever stands next to them.
_PLAIN = re.compile("[ -~¡-¬®-ž−–“”…τ]*")
# The size at which `text_to_path` gives outlines.
_EM = text_to_path.FONT_SCALE
_extents: dict[tuple, tuple[float, float, float]] = {}


def save(figure: Figure, stem: Path) -> list[int]:
    """Writes both files, and gives the PNG's width and height."""
    width, height = figure.bbox.size
    renderer = _Raster(int(width), int(height), figure.dpi)
    figure.draw(renderer)
    picture = Image.fromarray(np.asarray(renderer.buffer_rgba()))
    # A palette makes the file a third of the size, which is what lets the report hold it.
    reduced = picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    # The octree averages the paper with the shades next to it.
    palette = np.reshape(reduced.getpalette() or [], (-1, 3))
    palette[palette.min(axis=1) >= 253] = 255
    reduced.putpalette(palette.ravel().tolist())
    reduced.save(stem.with_suffix(".png"), dpi=(figure.dpi, figure.dpi), compress_level=4)
    FigureCanvasPdf(figure).print_figure(stem.with_suffix(".pdf"), metadata={"CreationDate": None})
    return list(picture.size)


class _Raster(RendererAgg):
    """Sets plain text from outlines that it keeps. Agg shapes and renders each letter afresh."""

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        """Matplotlib keeps these for one figure only."""
        key = s, prop.get_size_in_points(), prop.get_weight(), self.dpi
        if key not in _extents:
            _extents[key] = super().get_text_width_height_descent(s, prop, ismath)
        return _extents[key]

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        *more: Any,
        **named: Any,
    ) -> None:
        if not _PLAIN.fullmatch(s):
            super().draw_text(gc, x, y, s, prop, angle, *more, **named)
        elif s.strip():
            size = self.points_to_pixels(prop.get_size_in_points()) / _EM
            place = Affine2D().scale(size).rotate_deg(angle).translate(x, self.height - y)
            gc.set_linewidth(0)
            gc.set_snap(False)
            self.draw_path(gc, _outline(s, prop.get_weight()), place, gc.get_rgb())


def _outline(text: str, weight: str | int) -> Outline:
    points, codes, advances = zip(*(_letter(letter, weight) for letter in text), strict=True)
    starts = np.repeat(np.cumsum(advances) - advances, list(map(len, codes)))
    placed = np.concatenate(points)
    placed[:, 0] += starts
    return Outline(placed, np.concatenate(codes))


@cache
def _letter(letter: str, weight: str | int) -> tuple[Floats, np.ndarray, float]:
    """Its outline, and how far it moves the pen."""
    face = FontProperties(weight=weight)
    points, codes = text_to_path.get_text_path(face, letter)
    font = get_font(findfont(face))
    font.set_size(_EM, 72)
    advance = font.load_char(ord(letter)).linearHoriAdvance / 65536
    return np.reshape(points, (-1, 2)).astype(float), np.array(codes, np.uint8), advance
