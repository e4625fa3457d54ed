"""Writes small Office files into a folder. All that their authors hid has the word SECRET in it."""

import sys
import zipfile
from pathlib import Path

OOXML = "http://schemas.openxmlformats.org"
RELATION = f"{OOXML}/officeDocument/2006/relationships"
ODF = "urn:oasis:names:tc:opendocument:xmlns"
ODF_NAMES = (
    " ".join(f'xmlns:{name}="{ODF}:{name}:1.0"' for name in ("office", "text", "table")) + f' xmlns:of="{ODF}:of:1.2"'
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


def office_open_xml(
    path: Path, main: str, kind: str, parts: dict[str, str], kinds: dict[str, str] | None = None
) -> None:
    overrides = "".join(
        f'<Override PartName="/{name}" ContentType="application/vnd.openxmlformats-officedocument.{its_kind}+xml"/>'
        for name, its_kind in {main: f"{kind}.main", **(kinds or {})}.items()
    )
    types = f"""<Types xmlns="{OOXML}/package/2006/content-types">
        <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
        <Default Extension="xml" ContentType="application/xml"/>
        {overrides}</Types>"""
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
    hidden = "<w:r><w:rPr><w:vanish/></w:rPr><w:t>SECRET margin</w:t></w:r>"
    document = f"""<w:document xmlns:w="{OOXML}/wordprocessingml/2006/main" xmlns:r="{RELATION}"><w:body>
        <w:p><w:pPr><w:outlineLvl w:val="0"/></w:pPr><w:r><w:t>Ter</w:t></w:r>{hidden}<w:r><w:t>ms</w:t></w:r>{hidden}
            <w:del w:id="3" w:author="A"><w:r><w:delText>SECRET draft</w:delText></w:r></w:del></w:p>
        <w:p><w:pPr><w:outlineLvl w:val="0"/></w:pPr>{hidden}</w:p>
        <w:p><w:pPr><w:outlineLvl w:val="0"/></w:pPr>{hidden}
            <w:del w:id="4" w:author="A"><w:r><w:delText>SECRET annex</w:delText></w:r></w:del></w:p>
        <w:p><w:r><w:t>Price:</w:t></w:r>{hidden}
            <w:sdt><w:sdtPr><w:text/></w:sdtPr><w:sdtContent>{hidden}</w:sdtContent></w:sdt>
            <w:del w:id="1" w:author="A"><w:r><w:delText>SECRET 900</w:delText></w:r></w:del>
            <w:ins w:id="2" w:author="A"><w:r><w:t>950</w:t></w:r></w:ins></w:p>
        <w:p><w:hyperlink r:id="r0"><w:r><w:t>Details</w:t></w:r></w:hyperlink></w:p>
        <w:p><w:r><w:drawing><inline xmlns="{drawing}/wordprocessingDrawing"><extent cx="900000" cy="900000"/>
            <a:graphic xmlns:a="{drawing}/main"><a:graphicData uri="{drawing}/picture"><pic xmlns="{drawing}/picture">
            <blipFill><a:blip r:link="r1"/></blipFill></pic></a:graphicData></a:graphic></inline></w:drawing></w:r></w:p>
        </w:body></w:document>"""
    links = relationships(
        ("hyperlink", "https://example.org/details"), ("image", (path.parent / "absent.png").as_uri())
    )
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
    drawing = f"{OOXML}/drawingml/2006"
    names = f'xmlns="{OOXML}/presentationml/2006/main" xmlns:a="{drawing}/main" xmlns:r="{RELATION}"'
    place = '<a:off x="900000" y="900000"/><a:ext cx="5000000" cy="900000"/>'

    def placeholder(kind: str, text: str, hidden: int = 0) -> str:
        return f"""<sp><nvSpPr><cNvPr id="2" name="" hidden="{hidden}"/><cNvSpPr/><nvPr><ph type="{kind}"/></nvPr></nvSpPr>
            <spPr><a:xfrm>{place}</a:xfrm></spPr><txBody><a:bodyPr/><a:p><a:r><a:t>{text}</a:t></a:r></a:p></txBody></sp>"""

    def page(tag: str, shapes: str, attributes: str = "", rest: str = "") -> str:
        return f"<{tag} {names} {attributes}><cSld><spTree>{shapes}</spTree></cSld>{rest}</{tag}>"

    table = f"""<graphicFrame><nvGraphicFramePr><cNvPr id="3" name="" hidden="1"/></nvGraphicFramePr><xfrm>{place}</xfrm>
        <a:graphic><a:graphicData uri="{drawing}/table"><a:tbl><a:tblGrid><a:gridCol w="5000000"/></a:tblGrid>
        <a:tr h="900000"><a:tc><a:tcPr><a:solidFill><a:srgbClr val="0000FF"/></a:solidFill></a:tcPr></a:tc></a:tr>
        </a:tbl></a:graphicData></a:graphic></graphicFrame>"""
    pattern = placeholder("title", "Title") + placeholder("body", "Body")
    slides = {
        "first.xml": page(
            "sld", placeholder("title", "Welcome") + placeholder("body", "SECRET body", hidden=1) + table
        ),
        "second.xml": page("sld", placeholder("title", "SECRET slide"), 'show="0"'),
        "third.xml": page("sld", placeholder("title", "SECRET title", hidden=1) + placeholder("body", "Thanks")),
    }
    order = "".join(f'<sldId id="{256 + index}" r:id="r{index}"/>' for index in range(len(slides)))
    layout = ("slideLayout", "layout.xml")
    parts = {
        "presentation.xml": f"""<presentation {names}><sldMasterIdLst><sldMasterId r:id="r3"/></sldMasterIdLst>
            <sldIdLst>{order}</sldIdLst><sldSz cx="9144000" cy="6858000"/><notesSz cx="6858000" cy="9144000"/>
            </presentation>""",
        "_rels/presentation.xml.rels": relationships(
            *[("slide", name) for name in slides], ("slideMaster", "master.xml")
        ),
        "master.xml": page("sldMaster", pattern, rest='<sldLayoutIdLst><sldLayoutId r:id="r0"/></sldLayoutIdLst>'),
        "_rels/master.xml.rels": relationships(layout),
        "layout.xml": page("sldLayout", pattern + table),
        "_rels/layout.xml.rels": relationships(("slideMaster", "master.xml")),
        "notes.xml": page("notes", placeholder("body", "SECRET notes")),
        **slides,
        **{f"_rels/{name}.rels": relationships(layout, ("notesSlide", "notes.xml")) for name in slides},
    }
    parts = {f"ppt/{name}": text for name, text in parts.items()}
    kinds = {f"ppt/{name}": "presentationml.slide" for name in slides}
    kinds["ppt/layout.xml"] = "presentationml.slideLayout"
    office_open_xml(path, "ppt/presentation.xml", "presentationml.presentation", parts, kinds)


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
    pitch(folder / "pitch.pptx")
    macro(folder / "macro.ods")
    locked(folder / "locked.odt")
