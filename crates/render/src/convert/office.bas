' Runs inside LibreOffice. Exports the file "input" as "output.pdf", and writes one word to "outcome".
' Lengths are in hundredths of a millimetre.

Option Explicit

' The columns of a sheet that is wider than this go on further pages.
Const WIDEST_PAGE = 150000
' For text that runs over the edge of the last column.
Const SPARE_WIDTH = 500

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
        KeepLinks(document.Text)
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
    settings.PrintHiddenText = False
    settings.PrintAnnotationMode = 0
    If document.Redlines.hasElements() Then
        document.RedlineDisplayType = com.sun.star.document.RedlineDisplayType.INSERTED
    End If
End Sub

' LibreOffice 7.4 leaves a link out of the PDF if it has no character style, as in files from Google Docs.
Sub KeepLinks(text)
    Dim block, part
    For Each block In text
        If block.supportsService("com.sun.star.text.TextTable") Then
            For Each part In block.CellNames
                KeepLinks(block.getCellByName(part))
            Next
        Else
            For Each part In block
                If part.HyperLinkURL <> "" And part.UnvisitedCharStyleName = "Default Style" Then
                    part.UnvisitedCharStyleName = "Internet link"
                    part.VisitedCharStyleName = "Visited Internet Link"
                End If
            Next
        End If
    Next
End Sub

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
