"""Compares Sharelog's pictures of PDF pages with PDFium's and poppler's.

Usage: pdf_pages.py SHARELOG. If SCREENSHOTS names a folder, each pair of pictures is saved there.
"""

import io
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pdf_cases
import pypdfium2
from PIL import Image, ImageChops, ImageFilter

# How far a channel may be off. Readers differ in how they smooth edges and convert CMYK.
TOLERANCE = 56
# Gives poppler the same font on every machine, whatever it asks for.
FONT_SETTINGS = """<fontconfig><include>/etc/fonts/fonts.conf</include>
<match><edit name="family" binding="strong"><string>Noto Sans CJK JP</string></edit></match></fontconfig>"""


class Child:
    """The process that draws, spoken to as the server does."""

    def __init__(self, program, file):
        # Without this, the allocator reserves more address space than the child may have.
        environment = {"MIMALLOC_ARENA_RESERVE": "64MiB"}
        self.process = subprocess.Popen(
            [program, "render"], env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self.send({"Document": {"medium": "pdf", "size": len(file)}}, file)

    def send(self, header, body=b""):
        self.process.stdin.write(json.dumps(header).encode() + b"\n" + body)
        self.process.stdin.flush()

    def ask(self, task):
        self.send(task)
        reply = json.loads(self.process.stdout.readline())
        return self.process.stdout.read(reply["Ok"]) if "Ok" in reply else reply["Err"]

    def draw(self, page):
        """A picture, or why there is none."""
        reply = self.ask({"Render": {"page": page, "variant": {"format": "png"}}})
        return picture(reply.partition(b"\n")[2]) if isinstance(reply, bytes) else reply

    def faults(self, from_page=1):
        checked = json.loads(self.ask({"Check": {"from_page": from_page}}))
        return dict(checked["faults"]) | (self.faults(checked["next_page"]) if checked["next_page"] else {})


def picture(data):
    return Image.open(io.BytesIO(data)).convert("RGB")


def pdfium(file, index):
    return pypdfium2.PdfDocument(file)[index].render(scale=2).to_pil().convert("RGB")


def poppler(file, index):
    with tempfile.NamedTemporaryFile("w") as settings:
        settings.write(FONT_SETTINGS)
        settings.flush()
        command = ["pdftoppm", "-r", "144", "-cropbox", "-f", str(index + 1), "-l", str(index + 1), "-"]
        environment = os.environ | {"FONTCONFIG_FILE": settings.name}
        return picture(subprocess.run(command, input=file, env=environment, capture_output=True, check=True).stdout)


def reference(file, case):
    if isinstance(case.expected, Image.Image):
        return case.expected
    reader = {"pdfium": pdfium, "poppler": poppler}.get(case.expected)
    return reader(file, case.reference) if reader else {"Withheld": case.expected}


def spread(image, pixels, choose):
    """Gives each pixel the darkest or lightest value around it."""
    for step in [(1, 0), (-1, 0), (0, 1), (0, -1)] * pixels:
        image = choose(image, ImageChops.offset(image, *step))
    return image


def stray_pixels(first, second, slack):
    """Counts the pixels of either picture that have nothing like them nearby in the other."""
    first, second = (image.filter(ImageFilter.BoxBlur(1)) for image in (first, second))
    count = 0
    for one, other in [(first, second), (second, first)]:
        too_dark = ImageChops.subtract(spread(other, slack, ImageChops.darker), one)
        too_light = ImageChops.subtract(one, spread(other, slack, ImageChops.lighter))
        count += sum(sum(band.histogram()[TOLERANCE:]) for band in ImageChops.lighter(too_dark, too_light).split())
    return count


def difference(case, ours, theirs):
    if isinstance(ours, Image.Image) and isinstance(theirs, Image.Image) and ours.size == theirs.size:
        if folder := os.environ.get("SCREENSHOTS"):
            pair = Image.new("RGB", (2 * ours.width + 4, ours.height), "grey")
            pair.paste(ours)
            pair.paste(theirs, (ours.width + 4, 0))
            pair.save(Path(folder, f"pdf-{re.sub(r'[^A-Za-z0-9]+', '-', case.name)}.png"))
        count = stray_pixels(ours, theirs, case.slack)
        return count and f"{count} pixels differ"
    return ours != theirs and f"{ours} instead of {theirs}"


def compare(program, pdf):
    file = pdf.bytes()
    child = Child(program, file)
    pages = {number: child.draw(number) for number in range(1, len(pdf.cases) + 1)}
    for case, ours in zip(pdf.cases, pages.values()):
        if fault := difference(case, ours, reference(file, case)):
            yield f"{case.name}: {fault}"
    withheld = {number: page for number, page in pages.items() if not isinstance(page, Image.Image)}
    if (checked := child.faults()) != withheld:
        yield f"the check finds {checked}, but drawing finds {withheld}"


def compare_encrypted(program):
    """A file that opens without a password, and packs its objects, must look as the plain one does."""
    mended = pdf_cases.Pdf()
    pdf_cases.transparency(mended)
    pdf_cases.layers(mended)
    for pdf in [mended, pdf_cases.filled_form()]:
        with tempfile.NamedTemporaryFile() as plain:
            Path(plain.name).write_bytes(pdf.bytes())
            command = [
                "qpdf",
                "--object-streams=generate",
                "--encrypt",
                "",
                "owner",
                "128",
                "--use-aes=y",
                "--",
                plain.name,
                "-",
            ]
            encrypted = subprocess.run(command, capture_output=True, check=True).stdout
        children = [Child(program, file) for file in (pdf.bytes(), encrypted)]
        for number, case in enumerate(pdf.cases, 1):
            if children[0].draw(number) != children[1].draw(number):
                yield f"{case.name}: differs when it is encrypted"


def compare_incomplete(program):
    pdf = pdf_cases.Pdf()
    pdf.case("the one page that is left", "pdfium")
    pdf.pages.insert(0, "9999 0 R")
    if Child(program, pdf.bytes()).draw(1) != "Unreadable":
        yield "a file that has lost a page is shown as if it were whole"


def main(program):
    files = [pdf_cases.features(), pdf_cases.filled_form(), pdf_cases.dynamic_form()]
    faults = [fault for pdf in files for fault in compare(program, pdf)]
    faults += [*compare_encrypted(program), *compare_incomplete(program)]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main(sys.argv[1])
