"""PDFs to measure with, in an embedded font. Their words come from the manual."""

import io
import re
import textwrap
from pathlib import Path
from random import Random

from PIL import Image
from reportlab.lib.pagesizes import A4
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics, ttfonts
from reportlab.pdfgen.canvas import Canvas

WORDS = re.findall(r"[A-Za-z]+[,.]?", (Path(__file__).parent.parent / "docs" / "architecture.md").read_text())
FONT = "Vera"
BLUE = (0.1, 0.25, 0.55)
pdfmetrics.registerFont(ttfonts.TTFont(FONT, "Vera.ttf"))


def write(canvas: Canvas, left: int, top: int, lines: int, columns: int, size: int, random: Random) -> None:
    block = canvas.beginText(left, top)
    block.setFont(FONT, size, size * 1.35)
    for line in textwrap.wrap(" ".join(random.choices(WORDS, k=lines * columns // 4)), columns)[:lines]:
        block.textLine(line)
    canvas.drawText(block)


def text(path: Path, pages: int, random: Random) -> Path:
    canvas = Canvas(str(path), A4)
    for _ in range(pages):
        write(canvas, 72, 770, 52, 84, 10, random)
        canvas.showPage()
    canvas.save()
    return path


def report(path: Path, pages: int, random: Random) -> Path:
    canvas = Canvas(str(path), A4)
    for _ in range(pages):
        write(canvas, 72, 730, 30, 84, 10, random)
        canvas.setFillColorRGB(*BLUE)
        write(canvas, 72, 765, 1, 40, 18, random)
        for bar in range(12):
            canvas.setFillColorRGB(*random.choice([BLUE, (0.9, 0.5, 0.1), (0.2, 0.6, 0.4)]))
            canvas.rect(72 + 38 * bar, 80, 28, random.randint(30, 210), stroke=0, fill=1)
        canvas.showPage()
    canvas.save()
    return path


def slides(path: Path, pages: int, random: Random) -> Path:
    canvas = Canvas(str(path), (960, 540))
    for _ in range(pages):
        photo, clouds = io.BytesIO(), Image.frombytes("RGB", (24, 24), random.randbytes(24 * 24 * 3))
        clouds.resize((1000, 1000), Image.Resampling.BICUBIC).save(photo, "JPEG", quality=85)
        canvas.drawImage(ImageReader(photo), 520, 50, 400, 400)
        write(canvas, 50, 400, 9, 40, 20, random)
        canvas.setFillColorRGB(*BLUE)
        write(canvas, 50, 480, 1, 40, 32, random)
        canvas.showPage()
    canvas.save()
    return path


KINDS = {"Full pages of text": text, "A report in colour": report, "Slides with a photo": slides}
