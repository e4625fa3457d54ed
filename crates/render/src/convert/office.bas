' Runs inside LibreOffice. Exports the file "input" as "output.pdf", and writes one word to "outcome".
' Lengths are in hundredths of a millimetre.

Option Explicit

' The columns of a sheet that is wider than this go on further pages.
Const WIDEST_PAGE = 150000
' For text that runs over the edge of the last column.
Const SPARE_WIDTH = 500

' XPath, first for a file's list of content types and then for the parts that it names.
Const SLIDE_PARTS = "//*[contains(@ContentType, 'presentationml.slide')]/@PartName"
Const WORD_PARTS = "//*[contains(@ContentType, 'word') and contains(@ContentType, '+xml')]/@PartName"
Const HIDDEN_SHAPES = "//*[*/*[local-name() = 'cNvPr'][@hidden = '1' or @hidden = 'true']]"
' The placeholders of a layout or a master give those of a slide their place and their style.
Const UNLESS_INHERITED = "[local-name(/*) = 'sld' or not(*/*/*[local-name() = 'ph'])]"
Const PLAIN_TEXT_CONTROLS = "//*[local-name() = 'sdt'][*/*[local-name() = 'text']]"
Const HIDDEN_RUNS = "//*[local-name() = 'r'][*/*[local-name() = 'vanish'][not(@* = '0' or @* = 'false' or @* = 'off')]]"
' The same for OpenDocument: first for the manifest, and then for the parts.
Const UNENCRYPTED_SLIDES = "/*[not(*/*)]/*/@*[contains(., 'opendocument.presentation') or contains(., 'opendocument.graphics')]"
Const HIDDEN_TABLES = "//*[*[local-name() = 'table']][@*[local-name() = 'display'] = 'none']"

Global wantsPassword As Boolean

Sub Main
    Dim folder As String, outcome As String, file As Integer
    ' Otherwise windows are built between two statements, and that crashes a LibreOffice without a GUI.
    EnableReschedule(False)
    folder = CreateUnoService("com.sun.star.util.PathSubstitution").getSubstituteVariableValue("$(user)")
    outcome = Convert(folder)
    file = FreeFile
    Open folder & "/outcome" For Output As #file
    Print #file, outcome
    Close #file
    StarDesktop.terminate()
End Sub

Function Convert(folder As String) As String
    Dim document
    Convert = "unreadable"
    On Error GoTo Failed
    CutBeforeLoading(folder & "/input")
    document = StarDesktop.loadComponentFromURL(folder & "/input", "_blank", 0, Array( _
        Setting("Hidden", True), _
        Setting("MacroExecutionMode", com.sun.star.document.MacroExecMode.NEVER_EXECUTE), _
        Setting("UpdateDocMode", com.sun.star.document.UpdateDocMode.NO_UPDATE), _
        Setting("InteractionHandler", CreateUnoListener("Question_", "com.sun.star.task.XInteractionHandler"))))
    If Not IsNull(document) Then
        If Not IsReadAsText(document) Then Convert = Export(document, folder & "/output.pdf")
        document.close(True)
    End If
Failed:
    If wantsPassword Then Convert = "encrypted"
End Function

' LibreOffice would forget that a slide's placeholder or table is hidden, or the text in one of Word's form fields.
Sub CutBeforeLoading(file As String)
    Dim package, name, cuts As Long, plainZip As New com.sun.star.beans.NamedValue
    If Not IsZip(file) Then Exit Sub
    plainZip.Name = "PackageFormat"
    plainZip.Value = False
    package = CreateUnoServiceWithArguments("com.sun.star.packages.Package", Array(file, plainZip))
    If package.hasByHierarchicalName("[Content_Types].xml") Then
        cuts = CutFromParts(package, SLIDE_PARTS, HIDDEN_SHAPES & UNLESS_INHERITED) _
            + CutFromParts(package, WORD_PARTS, PLAIN_TEXT_CONTROLS & HIDDEN_RUNS)
    ElseIf package.hasByHierarchicalName("META-INF/manifest.xml") Then
        If Found(Parsed(package.getByHierarchicalName("META-INF/manifest.xml")), UNENCRYPTED_SLIDES).Length > 0 Then
            For Each name In Array("content.xml", "styles.xml")
                cuts = cuts + CutFromPart(package, name, HIDDEN_TABLES)
            Next
        End If
    End If
    If cuts > 0 Then package.commitChanges()
End Sub

' Returns how many elements it cut.
Function CutFromParts(package, parts As String, elements As String) As Long
    Dim names, index As Long, cuts As Long
    names = Found(Parsed(package.getByHierarchicalName("[Content_Types].xml")), parts)
    For index = 0 To names.Length - 1
        cuts = cuts + CutFromPart(package, Mid(names.item(index).NodeValue, 2), elements)
    Next
    CutFromParts = cuts
End Function

Function CutFromPart(package, name, elements As String) As Long
    Dim part, xml, hidden, element, buffer, index As Long
    If Not package.hasByHierarchicalName(name) Then Exit Function
    part = package.getByHierarchicalName(name)
    xml = Parsed(part)
    hidden = Found(xml, elements)
    CutFromPart = hidden.Length
    If hidden.Length = 0 Then Exit Function
    ' Backwards, so that a group's members go before the group.
    For index = hidden.Length - 1 To 0 Step -1
        element = hidden.item(index)
        element.ParentNode.removeChild(element)
    Next
    buffer = CreateUnoService("com.sun.star.io.Pipe")
    xml.setOutputStream(buffer)
    xml.start()
    buffer.closeOutput()
    part.setInputStream(buffer)
End Function

Function IsZip(file As String) As Boolean
    Dim stream, start()
    stream = CreateUnoService("com.sun.star.ucb.SimpleFileAccess").openFileRead(file)
    stream.readBytes(start, 1)
    stream.closeInput()
    IsZip = start(0) = Asc("P")
End Function

Function Parsed(part)
    Parsed = CreateUnoService("com.sun.star.xml.dom.DocumentBuilder").parse(part.getInputStream())
End Function

Function Found(xml, path As String)
    Found = CreateUnoService("com.sun.star.xml.xpath.XPathAPI").selectNodeList(xml, path)
End Function

' No question gets an answer, so LibreOffice neither repairs a damaged file nor opens a part of one.
Sub Question_handle(request)
    Dim kind As String
    kind = CreateUnoService("com.sun.star.reflection.CoreReflection").getType(request.getRequest()).Name
    If InStr(kind, "PasswordRequest") > 0 Then wantsPassword = True
End Sub

' That is what LibreOffice makes of bytes in which it finds no document.
Function IsReadAsText(document) As Boolean
    Dim argument
    For Each argument In document.Args
        If argument.Name = "FilterName" Then IsReadAsText = Left(argument.Value, 4) = "Text"
    Next
End Function

Function Export(document, target As String) As String
    Dim filter As String, lacksPictures As Boolean, page
    If document.supportsService("com.sun.star.text.TextDocument") Then
        filter = "writer_pdf_Export"
        ShowFinalText(document)
        MendTexts(document)
        lacksPictures = LinksToPictures(document.DrawPage)
    Else
        If document.supportsService("com.sun.star.sheet.SpreadsheetDocument") Then
            filter = "calc_pdf_Export"
            FitColumns(document)
        ElseIf document.supportsService("com.sun.star.presentation.PresentationDocument") Then
            filter = "impress_pdf_Export"
        Else
            filter = "draw_pdf_Export"
        End If
        For Each page In document.DrawPages
            lacksPictures = lacksPictures Or LinksToPictures(page)
        Next
    End If
    document.storeToURL(target, Array(Setting("FilterName", filter), Setting("FilterData", Array( _
        Setting("ExportBookmarks", True), _
        Setting("ExportFormFields", False), _
        Setting("ExportHiddenSlides", False), _
        Setting("ExportNotes", False), _
        Setting("ExportNotesPages", False), _
        Setting("UseTransitionEffects", False)))))
    Export = IIf(lacksPictures, "lacks-pictures", "complete")
End Function

' Leaves out hidden text, comments and tracked deletions, whatever the document's own settings say.
Sub ShowFinalText(document)
    Dim settings
    settings = document.createInstance("com.sun.star.text.DocumentSettings")
    document.RecordChanges = False
    settings.PrintHiddenText = False
    settings.PrintAnnotationMode = 0
    If document.Redlines.hasElements() Then
        document.RedlineDisplayType = com.sun.star.document.RedlineDisplayType.INSERTED
    End If
End Sub

' A heading reaches the outline from wherever it stands.
Sub MendTexts(document)
    Dim holders, holder, name, text
    MendParagraphs(document.Text)
    For Each holders In Array(document.TextFrames, document.Footnotes, document.Endnotes)
        For Each holder In holders
            MendParagraphs(holder)
        Next
    Next
    For Each holder In document.DrawPage
        If holder.PropertySetInfo.hasPropertyByName("TextBox") Then
            If holder.TextBox Then MendParagraphs(holder.Text)
        End If
    Next
    For Each holder In document.StyleFamilies.getByName("PageStyles")
        If holder.isInUse() Then
            For Each name In Array("HeaderText", "HeaderTextLeft", "HeaderTextFirst", _
                                   "FooterText", "FooterTextLeft", "FooterTextFirst")
                text = holder.getPropertyValue(name)
                If Not IsEmpty(text) And Not IsNull(text) Then MendParagraphs(text)
            Next
        End If
    Next
End Sub

Sub MendParagraphs(text)
    Dim block, cell
    For Each block In text
        If block.supportsService("com.sun.star.text.TextTable") Then
            For Each cell In block.CellNames
                MendParagraphs(block.getCellByName(cell))
            Next
        Else
            KeepLinks(block)
            If block.OutlineLevel > 0 Then MendHeading(block)
        End If
    Next
End Sub

' LibreOffice 7.4 leaves a link out of the PDF if it has no character style, as in files from Google Docs.
Sub KeepLinks(paragraph)
    Dim part
    For Each part In paragraph
        If part.HyperLinkURL <> "" And part.UnvisitedCharStyleName = "Default Style" Then
            part.UnvisitedCharStyleName = "Internet link"
            part.VisitedCharStyleName = "Visited Internet Link"
        End If
    Next
End Sub

' The PDF's outline would have all of a heading's text, hidden or not.
Sub MendHeading(heading)
    If ShowsText(heading) Then
        CutHiddenText(heading)
    ElseIf heading.String <> "" Then
        ' Without its text it would no longer be hidden, and take up a line.
        heading.OutlineLevel = 0
    End If
End Sub

Function ShowsText(paragraph) As Boolean
    Dim part
    For Each part In paragraph
        If HasParts(part) Then
            If ShowsText(part.getPropertyValue(part.TextPortionType)) Then ShowsText = True
        ElseIf part.String <> "" And Not part.CharHidden Then
            ShowsText = True
        End If
    Next
End Function

Sub CutHiddenText(parts)
    Dim part
    For Each part In parts
        If HasParts(part) Then
            CutHiddenText(part.getPropertyValue(part.TextPortionType))
        ElseIf part.String <> "" And part.CharHidden Then
            part.String = ""
        End If
    Next
End Sub

Function HasParts(part) As Boolean
    HasParts = part.TextPortionType = "ContentControl" Or part.TextPortionType = "InContentMetadata"
End Function

' Widens the paper, so that each row stays on one page and its print keeps its size.
Sub FitColumns(document)
    Dim styles, sheet, style, width As Double
    styles = document.StyleFamilies.getByName("PageStyles")
    For Each sheet In document.Sheets
        style = styles.getByName(sheet.PageStyle)
        style.PrintAnnotations = False
        If sheet.IsVisible And style.ScaleToPages + style.ScaleToPagesX + style.ScaleToPagesY = 0 Then
            width = UsedWidth(sheet) * style.PageScale / 100 + style.LeftMargin + style.RightMargin + SPARE_WIDTH
            If width > WIDEST_PAGE Then width = WIDEST_PAGE
            If width > style.Width Then
                style.IsLandscape = width > style.Height
                style.Width = width
            End If
        End If
    Next
End Sub

' Of the print ranges, or else of the cells and the charts.
Function UsedWidth(sheet) As Double
    Dim cursor, area, shape, widest As Double
    For Each area In sheet.PrintAreas
        widest = Larger(widest, sheet.getCellRangeByPosition(area.StartColumn, 0, area.EndColumn, 0).Size.Width)
    Next
    If widest = 0 Then
        cursor = sheet.createCursor()
        cursor.gotoEndOfUsedArea(False)
        widest = cursor.Position.X + cursor.Size.Width
        For Each shape In sheet.DrawPage
            widest = Larger(widest, shape.Position.X + shape.Size.Width)
        Next
    End If
    UsedWidth = widest
End Function

Function Larger(one As Double, other As Double) As Double
    Larger = IIf(one > other, one, other)
End Function

Function LinksToPictures(shapes) As Boolean
    Dim shape
    For Each shape In shapes
        If shape.supportsService("com.sun.star.drawing.GroupShape") Then
            If LinksToPictures(shape) Then LinksToPictures = True
        ElseIf shape.PropertySetInfo.hasPropertyByName("Graphic") Then
            If Not IsNull(shape.Graphic) Then
                If shape.Graphic.OriginURL <> "" Then LinksToPictures = True
            End If
        End If
    Next
End Function

Function Setting(name As String, value)
    Dim result As New com.sun.star.beans.PropertyValue
    result.Name = name
    result.Value = value
    Setting = result
End Function
