"""PDFs with one feature on each page, and what each page must look like."""

import io
import zlib
from dataclasses import dataclass

from PIL import Image, ImageDraw, ImageFont

WORDS = "BT /F 20 Tf 20 40 Td (no fee is due) Tj ET "
HELVETICA = "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>"
OVER_WORDS = "/Rect[20 34 140 58]/QuadPoints[20 58 140 58 20 34 140 34]"
STATES = "/ExtGState<</Multiply<</BM/Multiply>>/Half<</ca .5/CA .5>>>>"
HIGHLIGHT = "/Multiply gs 1 1 0 rg 20 34 120 24 re f"
BOX = "20 34 120 24 re f"


@dataclass
class Case:
    name: str
    # "pdfium", "poppler", a picture, or what the page is withheld for.
    expected: str | Image.Image
    # How many pixels ink may be from where the other reader has it.
    slack: int
    # The page that the other reader draws for comparison.
    reference: int


class Pdf:
    def __init__(self):
        self.objects, self.pages, self.cases, self.catalog = [b"", b""], [], [], ""
        self.font = self.add(HELVETICA)

    def add(self, body):
        self.objects.append(body.encode("latin-1") if isinstance(body, str) else body)
        return f"{len(self.objects)} 0 R"

    def stream(self, data, entries=""):
        data = data.encode("latin-1") if isinstance(data, str) else data
        return self.add(f"<<{entries}/Length {len(data)}>>\nstream\n".encode() + data + b"\nendstream")

    def form(self, content, entries="", resources=""):
        resources = f"/Resources<<{STATES}/Font<</F {self.font}>>{resources}>>"
        return self.stream(content, f"/Subtype/Form/BBox[0 0 200 100]{resources}{entries}")

    def case(self, name, expected, content=WORDS, resources="", page="", font=None, slack=2, like=None, like_font=None):
        """With `like`, the page must look as the other reader draws that content on a plain page."""
        self.cases.append(Case(name, expected, slack, len(self.pages) + (like is not None)))
        contents = content if content.endswith((" 0 R", "]")) else self.stream(content)
        states = "" if "ExtGState" in resources else STATES
        resources = f"/Resources<</Font<</F {font or self.font}>>{states}{resources}>>"
        box = "" if "MediaBox" in page else "/MediaBox[0 0 200 100]"
        self.pages.append(self.add(f"<</Type/Page/Parent 2 0 R{box}/Contents {contents}{resources}{page}>>"))
        if like is not None:
            self.case(f"{name}, as it is meant", expected, like, font=like_font)

    def marked(self, name, expected, *annotations, page="", **options):
        listed = " ".join(self.add(f"<</Type/Annot{it}>>") if it else "null" for it in annotations)
        # poppler's Helvetica is whatever the machine has.
        content = ".5 g 20 42 110 8 re f" if expected == "poppler" else WORDS
        self.case(name, expected, content, page=f"{page}/Annots[{listed}]", **options)

    def bytes(self):
        self.objects[0] = f"<</Type/Catalog/Pages 2 0 R{self.catalog}>>".encode()
        self.objects[1] = f"<</Type/Pages/Count {len(self.pages)}/Kids[{' '.join(self.pages)}]>>".encode()
        file, table = b"%PDF-1.7\n", f"xref\n0 {len(self.objects) + 1}\n0000000000 65535 f \n"
        for number, body in enumerate(self.objects, 1):
            table += f"{len(file):010} 00000 n \n"
            file += b"%d 0 obj\n%s\nendobj\n" % (number, body)
        trailer = f"trailer\n<</Size {len(self.objects) + 1}/Root 1 0 R>>\nstartxref\n{len(file)}\n%%EOF\n"
        return file + (table + trailer).encode()


def marks(pdf):
    area, pen = "/Rect[10 10 190 90]", "/C[1 0 0]/IC[0 0 1]/BS<</W 2>>"
    pdf.marked("a black box", "pdfium", f"/Subtype/Square/IC[0 0 0]{OVER_WORDS}")
    pdf.marked("a box after a deleted mark", "poppler", None, f"/Subtype/Square/C[0]/IC[0]{OVER_WORDS}")
    pdf.marked("a translucent box", "pdfium", f"/Subtype/Square/IC[0 0 1]/CA .4/Border[0 0 0]{OVER_WORDS}")
    pdf.marked("a dashed frame", "poppler", f"/Subtype/Square/C[1 0 0]/BS<</W 2/S/D/D[160 40]>>{area}")
    pdf.marked("a circle", "poppler", f"/Subtype/Circle{pen}{area}")
    pdf.marked("a polygon", "poppler", f"/Subtype/Polygon{pen}{area}/Vertices[20 20 180 30 90 80]")
    pdf.marked("an open polygon", "poppler", f"/Subtype/PolyLine{pen}{area}/Vertices[20 20 180 30 90 80]")
    pdf.marked("ink", "pdfium", f"/Subtype/Ink{pen}{area}/InkList[[20 20 90 80 170 20][20 70 60 80]]")
    for ends in ["/None/None", "/OpenArrow/ClosedArrow", "/Square/Circle", "/Diamond/Butt"]:
        pdf.marked(f"a line with {ends}", "poppler", f"/Subtype/Line{pen}{area}/L[30 25 170 75]/LE[{ends}]", slack=4)
    pdf.marked("a dimension", "poppler", f"/Subtype/Line{pen}{area}/L[30 20 170 20]/LL 50/LLE 8")
    for subtype in ["Highlight", "Underline", "StrikeOut", "Squiggly"]:
        pdf.marked(subtype, "pdfium", f"/Subtype/{subtype}/C[0 1 0]{OVER_WORDS}", slack=3)
    turned = "/Subtype/Underline/C[1 0 0]/Rect[20 34 140 58]/QuadPoints[20 34 140 34 140 58 20 58]"
    pdf.marked("corners in the standard's order", "pdfium", turned, like=WORDS + "1 0 0 RG 20 35 m 140 35 l S")
    lines = "".join(f"164 {y} m 176 {y} l S " for y in (66, 70, 74))
    for subtype in ["Text", "FileAttachment"]:
        note = f"/Subtype/{subtype}/C[0 1 0]/Contents(see me)/Rect[160 60 180 80]"
        pdf.marked(subtype, "pdfium", note, like=WORDS + "0 1 0 rg .45 G 161 61 18 18 re B " + lines, slack=3)
    caret = WORDS + "0 0 1 rg 150 30 m 157 30 160 37 160 50 c 160 37 163 30 170 30 c f"
    pdf.marked("a caret", "pdfium", "/Subtype/Caret/C[0 0 1]/Rect[150 30 170 50]", like=caret, slack=5)
    typed = "/Subtype/FreeText/Rect[10 10 150 70]/C[1 1 .6]/DA(0 0 1 rg /Helv 14 Tf)/Border[0 0 1]"
    pdf.marked("typed text", "poppler", typed + r"/Contents(Fees are due after all, in full\rat once)", slack=9)
    stamp = WORDS + ".8 0 0 RG 2 w 61 65 118 30 re S .8 0 0 rg BT /F 18 Tf 69 74 Td (APPROVED) Tj ET"
    pdf.marked("a stamp", "pdfium", "/Subtype/Stamp/Name/Approved/Rect[60 64 180 96]", like=stamp, slack=8)
    pdf.marked("a link's border", "poppler", f"/Subtype/Link/C[1 0 0]/Border[0 0 1]{OVER_WORDS}")
    pdf.marked("a link without one", "poppler", f"/Subtype/Link/Border[0 0 0]{OVER_WORDS}")
    pdf.marked(
        "a proposed redaction", "pdfium", f"/Subtype/Redact{OVER_WORDS}", like=WORDS + ".8 0 0 RG 20 34 120 24 re S"
    )
    pdf.marked("hidden marks", "pdfium", *(f"/Subtype/Square/IC[0]/F {flag}{OVER_WORDS}" for flag in (2, 32)))

    whole, yellow = "/Subtype/Stamp/Rect[0 0 200 100]", pdf.form("1 1 0 rg " + BOX)
    pdf.marked("a stored appearance with opacity", "pdfium", f"{whole}/CA .3/AP<</N {yellow}>>")
    pdf.marked("a mark's blend mode", "pdfium", f"{whole}/BM/Multiply/AP<</N {yellow}>>", like=WORDS + HIGHLIGHT)
    upright = f"/Subtype/Stamp/F 16/Rect[60 50 120 80]/AP<</N {pdf.form('0 0 1 rg 0 0 200 50 re f')}>>"
    pdf.marked("a mark that does not rotate", "pdfium", upright, page="/Rotate 90")
    pdf.marked("a lost appearance", "Annotation", f"{whole}/AP<</N 9999 0 R>>")
    pdf.marked("a polygon without corners", "Annotation", f"/Subtype/Polygon{pen}{area}")


def transparency(pdf):
    group = "/Group<</S/Transparency>>"
    highlight = pdf.form(HIGHLIGHT, group)
    pdf.marked("a stored highlight", "pdfium", f"/Subtype/Highlight/Rect[0 0 200 100]/AP<</N {highlight}>>")
    forms = {
        "nested groups": (
            "",
            pdf.form("/Inner Do 0 0 1 rg 150 10 20 80 re f", group, f"/XObject<</Inner {highlight}>>"),
        ),
        "a translucent group": ("/Half gs", highlight),
        "an isolated group": ("", pdf.form(HIGHLIGHT, "/Group<</S/Transparency/I true>>")),
        "an opaque knockout group": ("", pdf.form(WORDS + "1 0 0 rg " + BOX, "/Group<</S/Transparency/K true>>")),
    }
    for name, (state, form) in forms.items():
        pdf.case(name, "poppler" if state else "pdfium", f"30 42 90 8 re f {state} /X Do", f"/XObject<</X {form}>>")
    knockout = pdf.form(WORDS + "/Half gs " + BOX, "/Group<</S/Transparency/K true>>")
    pdf.case("text that is knocked out", "Content", "/X Do", f"/XObject<</X {knockout}>>")
    mask = f"/ExtGState<</M<</SMask<</S/Luminosity/G {pdf.form('1 g 0 0 70 100 re f', group)}>>>>>>"
    pdf.case("a mask without a colour space", "pdfium", "/M gs " + WORDS, mask)
    unbounded = pdf.stream(BOX, "/Subtype/Form")
    pdf.case("a form without bounds", "pdfium", WORDS + "/X Do", f"/XObject<</X {unbounded}>>")
    outer = f"/XObject<</X {pdf.form('/Y Do')}/Y {pdf.form(BOX)}>>"
    pdf.case("a resource of the page, in a form", "poppler", WORDS + "/X Do", outer)


def layers(pdf):
    on, off = pdf.add("<</Type/OCG/Name(on)>>"), pdf.add("<</Type/OCG/Name(off)>>")
    printed = pdf.add("<</Type/OCG/Name(print)/Usage<</View<</ViewState/OFF>>>>>>")
    usage = f"/AS[<</Event/View/Category[/View]/OCGs[{printed}]>>]"
    pdf.catalog += f"/OCProperties<</OCGs[{on} {off} {printed}]/D<</BaseState/OFF/ON[{on} {printed}]{usage}>>>>"
    rules = [f"/OCGs[{on} {off}]/P/{policy}" for policy in ("AllOn", "AnyOn", "AnyOff", "AllOff")]
    rules += [
        f"/VE[{it}]" for it in (f"/Not {on}", f"/Not {off}", f"/And {on} {off}", f"/Or {off}[/And {on}[/Not {off}]]")
    ]
    conditions = [on, off, printed] + [pdf.add(f"<</Type/OCMD{rule}>>") for rule in rules]
    boxes = [f"{5 + 17 * n} 20 12 60 re f" for n in range(len(conditions))]
    named = "".join(f"/L{n} {it}" for n, it in enumerate(conditions))
    sections = "".join(f"/OC /L{n} BDC {box} EMC " for n, box in enumerate(boxes))
    pdf.case("layers in content", "pdfium", sections, f"/Properties<<{named}>>")
    forms = "".join(f"/X{n} {pdf.form(box, f'/OC {it}')}" for n, (box, it) in enumerate(zip(boxes, conditions)))
    pdf.case("layers of forms", "pdfium", "".join(f"/X{n} Do " for n in range(len(boxes))), f"/XObject<<{forms}>>")
    squares = [
        f"/Subtype/Square/IC[0]/OC {it}/Rect[{5 + 17 * n} 70 {17 + 17 * n} 90]" for n, it in enumerate(conditions)
    ]
    # PDFium shows marks whatever their layer, and poppler ignores a layer's usage.
    pdf.marked("layers of marks", "poppler", *squares[:2], *squares[3:])
    pdf.case("damage in a hidden layer", "pdfium", WORDS + "/OC /L BDC /Lost Do EMC", f"/Properties<</L {off}>>")
    unknown = f"/Properties<</L {pdf.add(f'<</Type/OCMD/VE[/Xor {on} {off}]>>')}>>"
    pdf.case("an unknown expression", "Layer", f"/OC /L BDC {BOX} EMC", unknown)


def fonts(pdf):
    def descriptor(name, flags, more=""):
        metrics = "/FontBBox[0 -140 1000 860]/ItalicAngle 0/Ascent 860/Descent -140/CapHeight 770/StemV 80"
        return "/FontDescriptor " + pdf.add(f"<</Type/FontDescriptor/FontName/{name}/Flags {flags}{metrics}{more}>>")

    def composite(name, encoding, ordering, more=""):
        system = f"/CIDSystemInfo<</Registry(Adobe)/Ordering({ordering})/Supplement 2>>"
        inner = pdf.add(f"<</Type/Font/Subtype/CIDFontType2/BaseFont/{name}{system}{descriptor(name, 4)}>>")
        return pdf.add(
            f"<</Type/Font/Subtype/Type0/BaseFont/{name}/Encoding/{encoding}/DescendantFonts[{inner}]{more}>>"
        )

    def simple(name, flags, entries="", width=600, more=""):
        widths = f"/FirstChar 0/LastChar 255/Widths[{f'{width} ' * 256}]"
        return pdf.add(
            f"<</Type/Font/Subtype/TrueType/BaseFont/{name}{widths}{descriptor(name, flags, more)}{entries}>>"
        )

    def shown(codes, size=40, start="10 35"):
        return f"BT /F {size} Tf {start} Td <{codes.hex()}> Tj ET"

    for name, encoding, ordering, codes in [
        ("MS-Gothic", "90ms-RKSJ-H", "Japan1", "直請求書".encode("shift_jis")),
        ("Dotum", "UniKS-UCS2-H", "Korea1", "청구서".encode("utf-16-be")),
        ("MS-Gothic", "Identity-H", "Japan1", bytes.fromhex("034b034d034f")),
    ]:
        pdf.case(f"{name} in {encoding}", "poppler", shown(codes), font=composite(name, encoding, ordering))
    vertical = composite("MS-Gothic", "UniJIS-UCS2-V", "Japan1")
    pdf.case("vertical writing", "poppler", shown("「ー、".encode("utf-16-be"), 30, "100 95"), font=vertical)
    # The first character has another form in China, and poppler takes the Japanese one.
    chinese, face = Image.new("RGB", (400, 200), "white"), ImageFont.truetype("NotoSansCJK-Regular.ttc", 80, index=2)
    ImageDraw.Draw(chinese).text((20, 130), "直发票额", "black", face, anchor="ls")
    pdf.case("Chinese", chinese, shown("直发票额".encode("gbk")), font=composite("SimHei", "GBK-EUC-H", "GB1"))

    glyphs = bytes.fromhex("000100020002")
    texts = pdf.stream("begincmap 2 beginbfchar <0001> <0066> <0002> <0065> endbfchar endcmap")
    known = composite("Arial", "Identity-H", "Identity", f"/ToUnicode {texts}")
    spaced = "BT /F 40 Tf 24 35 Td (f) Tj 35 0 Td (e) Tj 40 0 Td (e) Tj ET"
    pdf.case("glyph numbers with their text", "pdfium", shown(glyphs), font=known, like=spaced, slack=5)
    unknown = composite("Arial", "Identity-H", "Identity")
    pdf.case("glyph numbers alone", "Font", shown(glyphs), font=unknown)
    pdf.case("the same on a later page", "Font", shown(glyphs), font=unknown)
    pdf.case("the same as a scan's unseen text", "pdfium", f"{BOX} 3 Tr {shown(glyphs)}", font=unknown)
    pdf.case("an unknown encoding", "Font", shown(glyphs), font=composite("Arial", "Unheard-Of", "Identity"))

    ansi = "/Encoding/WinAnsiEncoding"
    pdf.case("Arial", "pdfium", font=pdf.add(HELVETICA.replace("Helvetica", "Arial,Bold")))
    pdf.case("a soft hyphen", "pdfium", shown(b"\xad50"))
    pdf.case("Times", "pdfium", font=pdf.add(HELVETICA.replace("Helvetica", "TimesNewRomanPSMT")))
    courier, symbol = (pdf.add(f"<</Type/Font/Subtype/Type1/BaseFont/{name}>>") for name in ("Courier", "Symbol"))
    pdf.case("Consolas", "pdfium", font=simple("Consolas", 33, ansi), like=WORDS, like_font=courier)
    pdf.case("Calibri", "pdfium", shown(b"2480", 30), font=simple("Calibri", 32, ansi, 507), slack=4)
    greek = shown(b"\xb3p")
    pdf.case("SymbolMT", "pdfium", greek, font=simple("SymbolMT", 4, width=549), like=greek, like_font=symbol)
    cyrillic = simple("Arial", 32, "/Encoding<</Differences[1/uni041F/uni0413]>>", 720)
    strokes = "4 w 16 35 m 16 62 l 33 62 l 33 35 l S 47 35 m 47 62 l 64 62 l S"
    pdf.case("Cyrillic", "pdfium", shown(b"\1\2"), font=cyrillic, like=strokes, slack=5)
    pdf.case(
        "a Wingdings bullet",
        "pdfium",
        shown(b"n"),
        font=simple("Wingdings", 4, width=750),
        like="12 31 26 34 re f",
        slack=8,
    )
    pdf.case("another Wingdings picture", "Font", shown(b"N"), font=simple("Wingdings", 4))
    pdf.case("a bar code", "Font", font=simple("Code39", 4))
    pdf.case("a broken font", "Font", font=simple("ABCDEF+Calibri", 4, more=f"/FontFile2 {pdf.stream('no font')}"))


def images(pdf):
    def case(name, expected, data, entries):
        image = pdf.stream(data, f"/Subtype/Image/Width 16/Height 16/BitsPerComponent 8{entries}")
        pdf.case(name, expected, WORDS + "160 0 0 80 20 10 cm /X Do", f"/XObject<</X {image}>>", slack=6)

    halves = (b"\xff\0\0" * 8 + b"\0\0\xff" * 8) * 16
    case("a colour key", "pdfium", halves, "/ColorSpace/DeviceRGB/Mask[255 255 0 0 0 0]")
    case("CMYK", "pdfium", (b"\xff\0\0\0" * 8 + b"\0\xff\xff\0" * 8) * 16, "/ColorSpace/DeviceCMYK")
    jpeg = io.BytesIO()
    Image.frombytes("RGB", (16, 16), halves).save(jpeg, "JPEG")
    photo, packed = "/ColorSpace/DeviceRGB/Filter/DCTDecode", "/ColorSpace/DeviceRGB/Filter/FlateDecode"
    case("a JPEG with data after it", "pdfium", jpeg.getvalue() + b"\xff\xda", photo)
    case("a JPEG that is cut short", "Image", jpeg.getvalue()[:-12], photo)
    case("an image that does not decode", "Image", "nothing", "/ColorSpace/DeviceRGB/Filter/JPXDecode")
    case("an image with too few rows", "Image", zlib.compress(halves[:300]), packed)
    case("a lost mask", "Image", zlib.compress(halves), packed + "/SMask 9999 0 R")


def structure(pdf):
    box = f"/Annots[<</Subtype/Square/IC[0 0 1]{OVER_WORDS}>>]"
    pdf.case("rotated and cropped", "pdfium", page=f"/Rotate 270/CropBox[10 20 170 80]{box}")
    pdf.case("a crop beside the page", "pdfium", page="/CropBox[300 300 400 400]", like=WORDS)
    pdf.case(
        "a larger unit", "pdfium", ".5 0 0 .5 0 0 cm " + WORDS, page="/MediaBox[0 0 100 50]/UserUnit 2", like=WORDS
    )
    packed = zlib.compress((WORDS + BOX).encode())
    pdf.case("content without a checksum", "pdfium", pdf.stream(packed[:-4], "/Filter/FlateDecode"))
    pdf.case("content that is cut short", "Content", pdf.stream(packed[:-12], "/Filter/FlateDecode"))
    pdf.case("a lost part of the content", "Content", f"[{pdf.stream(WORDS)} 9999 0 R]")
    pdf.case("bad syntax before a box", "Content", f"{WORDS} 5 m {BOX}")
    pdf.case("a lost form", "Content", WORDS + "/X Do", "/XObject<</X 9999 0 R>>")
    pdf.case("a broken shading", "Content", WORDS + "/S sh", "/Shading<</S<</ShadingType 2>>>>")


def features():
    pdf = Pdf()
    for add_pages in [marks, transparency, layers, fonts, images, structure]:
        add_pages(pdf)
    return pdf


def filled_form():
    pdf, fields = Pdf(), []

    def field(name, entries, height=24, expected="poppler", border=1, **options):
        looks = f"/BS<</W {border}>>/MK<</BC[0 0 1]/BG[1 1 .7]>>"
        fields.append(
            pdf.add(f"<</Type/Annot/Subtype/Widget/T({name})/Rect[20 20 180 {20 + height}]{looks}{entries}>>")
        )
        pdf.case(name, expected, "", page=f"/Annots[{fields[-1]}]", **{"slack": 7} | options)

    field("text", "/FT/Tx/V(120,000)")
    field("a stale appearance", f"/FT/Tx/V(9)/Q 2/AP<</N {pdf.form(WORDS)}>>")
    field("an inherited value", f"/Parent {pdf.add('<</FT/Tx/V<feff005a00fc0072006900630068>/Q 1>>')}")
    field("several lines", "/FT/Tx/Ff 4096/V(Payable within twenty working days of the signature)", 60, slack=9)
    field("a comb", "/FT/Tx/Ff 16777216/MaxLen 5/V(1234)", border=0)
    field("a password", "/FT/Tx/Ff 8192/V(WWWWWWWW)")
    field("a choice", "/FT/Ch/Ff 131072/Opt[[(de)(Germany)][(fr)(France)]]/V(de)")
    ticked = "1 1 .7 rg 0 0 1 RG 20.5 20.5 159 23 re B 0 G 2 w 95 32 m 98 28 l 105 37 l S"
    field("a ticked box", "/FT/Btn/V/Yes/AS/Yes", expected="pdfium", like=ticked)
    field("letters that must be joined", "/FT/Tx/V<feff0633064406270645>", expected="Font")
    pdf.catalog = (
        f"/AcroForm<</NeedAppearances true/Fields[{' '.join(fields)}]/DA(0 g /F 14 Tf)/DR<</Font<</F {pdf.font}>>>>>>"
    )
    return pdf


def dynamic_form():
    pdf = Pdf()
    pdf.catalog = f"/NeedsRendering true/AcroForm<</Fields[]/XFA {pdf.stream('<xdp/>')}>>"
    pdf.case("a dynamic form", "Form")
    return pdf
