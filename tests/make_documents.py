"""Writes small Office files into a folder. All that their authors hid has the word SECRET in it."""

import sys
import zipfile
from pathlib import Path

OOXML = "http://schemas.openxmlformats.org"
RELATION = f"{OOXML}/officeDocument/2006/relationships"
ODF = "urn:oasis:names:tc:opendocument:xmlns"
ODF_NAMES = " ".join(
    [f'xmlns:{name}="{ODF}:{name}:1.0"' for name in ("office", "text", "style", "presentation", "table")]
    + [f'xmlns:draw="{ODF}:drawing:1.0" xmlns:svg="{ODF}:svg-compatible:1.0" xmlns:of="{ODF}:of:1.2"']
)


def pack(path: Path, parts: dict[str, str]) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text, zipfile.ZIP_STORED if name == "mimetype" else zipfile.ZIP_DEFLATED)


def relationships(*targets: tuple[str, str]) -> str:
    """Each target is a type and an address. They get the ids r0, r1 and so on."""
    entries = "".join(
        f'<Relationship Id="r{index}" Type="{RELATION}/{kind}" Target="{to}"'
        + (' TargetMode="External"/>' if ":" in to else "/>")
        for index, (kind, to) in enumerate(targets)
    )
    return f'<Relationships xmlns="{OOXML}/package/2006/relationships">{entries}</Relationships>'


def office_open_xml(path: Path, main: str, kind: str, parts: dict[str, str]) -> None:
    types = f"""<Types xmlns="{OOXML}/package/2006/content-types">
        <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
        <Default Extension="xml" ContentType="application/xml"/>
        <Override PartName="/{main}" ContentType="application/vnd.openxmlformats-officedocument.{kind}.main+xml"/>
        </Types>"""
    pack(path, {"[Content_Types].xml": types, "_rels/.rels": relationships(("officeDocument", main)), **parts})


def open_document(path: Path, kind: str, parts: dict[str, str], about_each_part: str = "") -> None:
    kind = f"application/vnd.oasis.opendocument.{kind}"
    entries = "".join(
        f'<m:file-entry m:full-path="{name}" m:media-type="text/xml" m:size="9">{about_each_part}</m:file-entry>'
        for name in parts
    )
    manifest = f"""<m:manifest xmlns:m="{ODF}:manifest:1.0">
        <m:file-entry m:full-path="/" m:media-type="{kind}"/>{entries}</m:manifest>"""
    pack(path, {"mimetype": kind, **parts, "META-INF/manifest.xml": manifest})


def contract(path: Path) -> None:
    drawing = f"{OOXML}/drawingml/2006"
    document = f"""<w:document xmlns:w="{OOXML}/wordprocessingml/2006/main" xmlns:r="{RELATION}"><w:body>
        <w:p><w:pPr><w:outlineLvl w:val="0"/></w:pPr><w:r><w:t>Terms</w:t></w:r></w:p>
        <w:p><w:r><w:t>Price:</w:t></w:r><w:r><w:rPr><w:vanish/></w:rPr><w:t>SECRET margin</w:t></w:r>
            <w:del w:id="1" w:author="A"><w:r><w:delText>SECRET 900</w:delText></w:r></w:del>
            <w:ins w:id="2" w:author="A"><w:r><w:t>950</w:t></w:r></w:ins></w:p>
        <w:p><w:hyperlink r:id="r0"><w:r><w:t>Details</w:t></w:r></w:hyperlink></w:p>
        <w:p><w:r><w:drawing><inline xmlns="{drawing}/wordprocessingDrawing"><extent cx="900000" cy="900000"/>
            <a:graphic xmlns:a="{drawing}/main"><a:graphicData uri="{drawing}/picture"><pic xmlns="{drawing}/picture">
            <blipFill><a:blip r:link="r1"/></blipFill></pic></a:graphicData></a:graphic></inline></w:drawing></w:r></w:p>
        </w:body></w:document>"""
    links = relationships(("hyperlink", "https://example.org/details"), ("image", (path.parent / "absent.png").as_uri()))
    parts = {"word/document.xml": document, "word/_rels/document.xml.rels": links}
    office_open_xml(path, "word/document.xml", "wordprocessingml.document", parts)


def budget(path: Path) -> None:
    names = f'xmlns="{OOXML}/spreadsheetml/2006/main" xmlns:r="{RELATION}"'

    def row(texts: list[str], attributes: str = "") -> str:
        cells = "".join(f'<c t="inlineStr"><is><t>{text}</t></is></c>' for text in texts)
        return f"<row {attributes}>{cells}</row>"

    rows = row(["first", "SECRET", *["middle"] * 27, "last"]) + row(["SECRET"], 'hidden="1"') + row(["total"])
    parts = {
        "xl/workbook.xml": f"""<workbook {names}><sheets><sheet name="Budget" sheetId="1" r:id="r0"/>
            <sheet name="SECRET" sheetId="2" state="hidden" r:id="r1"/></sheets></workbook>""",
        "xl/_rels/workbook.xml.rels": relationships(("worksheet", "wide.xml"), ("worksheet", "hidden.xml")),
        "xl/wide.xml": f"""<worksheet {names}><cols><col min="2" max="2" width="9" hidden="1"/></cols>
            <sheetData>{rows}</sheetData></worksheet>""",
        "xl/hidden.xml": f"<worksheet {names}><sheetData>{row(['SECRET'])}</sheetData></worksheet>",
    }
    office_open_xml(path, "xl/workbook.xml", "spreadsheetml.sheet", parts)


def pitch(path: Path) -> None:
    def box(text: str, kind: str = "") -> str:
        return f"""<draw:frame {kind} svg:x="2cm" svg:y="2cm" svg:width="15cm" svg:height="3cm">
            <draw:text-box><text:p>{text}</text:p></draw:text-box></draw:frame>"""

    notes = box("SECRET notes", 'presentation:class="notes"')
    content = f"""<office:document-content {ODF_NAMES}>
        <office:automatic-styles><style:style style:name="hidden" style:family="drawing-page">
            <style:drawing-page-properties presentation:visibility="hidden"/></style:style></office:automatic-styles>
        <office:body><office:presentation>
            <draw:page>{box("Welcome")}<presentation:notes>{notes}</presentation:notes></draw:page>
            <draw:page draw:style-name="hidden">{box("SECRET slide")}</draw:page>
            <draw:page>{box("Thanks")}</draw:page>
        </office:presentation></office:body></office:document-content>"""
    open_document(path, "presentation", {"content.xml": content})


def macro(path: Path) -> None:
    content = f"""<office:document-content {ODF_NAMES}><office:body><office:spreadsheet><table:table><table:table-row>
        <table:table-cell><text:p>Result</text:p></table:table-cell><table:table-cell table:formula="of:=OWN()"/>
        </table:table-row></table:table></office:spreadsheet></office:body></office:document-content>"""
    library = 'xmlns:library="http://openoffice.org/2000/library"'
    parts = {
        "content.xml": content,
        "Basic/script-lc.xml": f"""<library:libraries {library}>
            <library:library library:name="Standard" library:link="false"/></library:libraries>""",
        "Basic/Standard/script-lb.xml": f"""<library:library {library} library:name="Standard">
            <library:element library:name="Start"/></library:library>""",
        "Basic/Standard/Start.xml": """<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Start"
            script:language="StarBasic">Function Own
                Own = "SECRET"
            End Function</script:module>""",
    }
    open_document(path, "spreadsheet", parts)


def locked(path: Path) -> None:
    noise = "AAAAAAAAAAA="
    encryption = f"""<m:encryption-data m:checksum-type="SHA1/1K" m:checksum="{"A" * 27}=">
        <m:algorithm m:algorithm-name="Blowfish CFB" m:initialisation-vector="{noise}"/>
        <m:key-derivation m:key-derivation-name="PBKDF2" m:iteration-count="1024" m:salt="{noise}"/>
        </m:encryption-data>"""
    open_document(path, "text", {"content.xml": "encrypted"}, encryption)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    contract(folder / "contract.docx")
    budget(folder / "budget.xlsx")
    pitch(folder / "pitch.odp")
    macro(folder / "macro.ods")
    locked(folder / "locked.odt")
