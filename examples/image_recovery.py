"""Recovers a 64 x 64 picture from 1,500 random measurements: image_recovery.py [OUTPUT.png]

It needs Pillow. The picture is sparse in Haar's wavelets, so basis pursuit finds it exactly.
"""

import sys

import jadmm
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

SIZE, MEASUREMENTS = 64, 1500
Array = NDArray[np.float64]


def picture() -> Array:
    canvas = Image.new("L", (SIZE, SIZE), 200)
    pen = ImageDraw.Draw(canvas)
    pen.rectangle((0, 48, 63, 63), 110)
    pen.ellipse((46, 4, 57, 15), 255)
    pen.rectangle((12, 32, 39, 55), 160)
    pen.polygon([(8, 31), (25, 16), (26, 16), (43, 31)], 40)
    pen.rectangle((16, 40, 23, 55), 60)
    pen.rectangle((28, 36, 35, 43), 240)
    return np.asarray(canvas, dtype=float)


def haar(pictures: Array, inverse: bool = False) -> Array:
    """The orthogonal transform over the last two axes."""
    result = pictures.copy()
    sizes = [2**k for k in range(1, SIZE.bit_length())]
    for size in sizes if inverse else reversed(sizes):
        level = np.vstack([np.kron(np.eye(size // 2), [1, s]) for s in (1, -1)]) / np.sqrt(2)
        level = level.T if inverse else level
        result[..., :size, :size] = level @ result[..., :size, :size] @ level.T
    return result


truth = picture()
masks = np.random.default_rng(0).standard_normal((MEASUREMENTS, SIZE, SIZE))
b = np.tensordot(masks, truth)
A = haar(masks).reshape(MEASUREMENTS, -1)

before = haar((A.T @ np.linalg.solve(A @ A.T, b)).reshape(SIZE, SIZE), inverse=True)
result = jadmm.basis_pursuit(A, b)
after = haar(result.x.reshape(SIZE, SIZE), inverse=True)

sheet = Image.new("L", (3 * 266 + 10, 296), 255)
panels = {"original": truth, "before: least squares": before, "after: basis pursuit": after}
for k, (name, values) in enumerate(panels.items()):
    pixels = np.kron(values.clip(0, 255).round(), np.ones((4, 4))).astype(np.uint8)
    sheet.paste(Image.fromarray(pixels), (10 + 266 * k, 30))
    ImageDraw.Draw(sheet).text((10 + 266 * k, 8), name, 0, font_size=15)
    print(f"{name}: relative error {np.linalg.norm(values - truth) / np.linalg.norm(truth):.1e}")
sheet.save(sys.argv[1] if len(sys.argv) > 1 else "recovery.png")
sys.exit(0 if result.success else 3)
