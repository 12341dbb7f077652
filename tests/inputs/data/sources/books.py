"""Writers of small workbooks in each format. A sheet is a list of rows, or a mapping of places to cells."""

import io
import struct
import zipfile

FAR = {(0, 0): "Notes", (65_000, 16_000): 1.0}


def cells(sheet):
    if isinstance(sheet, dict):
        return sorted(sheet.items())
    return [((r, c), cell) for r, row in enumerate(sheet) for c, cell in enumerate(row)]


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def write_xlsx(sheets, change=lambda book: None):
    import openpyxl

    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, sheet in sheets.items():
        own = book.create_sheet(name)
        for (row, column), cell in cells(sheet):
            own.cell(row + 1, column + 1, cell)
    change(book)
    book.save(stream)
    return stream.getvalue()


def write_xls(sheets):
    """The old format has 256 columns, so a far cell is moved out by changing the bytes."""
    import xlwt

    book, stream = xlwt.Workbook(), io.BytesIO()
    for name, sheet in sheets.items():
        own = book.add_sheet(name)
        for (row, column), cell in cells(sheet):
            own.write(row, min(column, 255), cell)
    book.save(stream)
    start = struct.pack("<HHH", 0x27E, 10, 65_000)
    return stream.getvalue().replace(start + struct.pack("<H", 255), start + struct.pack("<H", 16_000))


def write_ods(sheets):
    tables = []
    for name, sheet in sheets.items():
        parts, last_row, last_column = [], -1, -1
        for (row, column), cell in cells(sheet):
            if row > last_row:
                parts.append("</table:table-row>" if parts else "")
                if gap := row - last_row - 1:
                    parts.append(
                        f'<table:table-row table:number-rows-repeated="{gap}">'
                        "<table:table-cell/></table:table-row>"
                    )
                parts.append("<table:table-row>")
                last_column = -1
            if gap := column - last_column - 1:
                parts.append(f'<table:table-cell table:number-columns-repeated="{gap}"/>')
            kind = '"string"' if isinstance(cell, str) else f'"float" office:value="{cell}"'
            parts.append(
                f"<table:table-cell office:value-type={kind}><text:p>{cell}</text:p></table:table-cell>"
            )
            last_row, last_column = row, column
        tables.append(f'<table:table table:name="{name}">{"".join(parts)}</table:table-row></table:table>')
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:spreadsheet>{''.join(tables)}</office:spreadsheet>",
        }
    )


def _record(kind, body=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value % 128 + 128]) + number(value // 128)

    return number(kind) + number(len(body)) + body


def _text(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def write_xlsb(sheets):
    members, entries, links, texts = {}, [], [], {}
    for k, (name, sheet) in enumerate(sheets.items()):
        parts = [_record(129), _record(148, bytes(16)), _record(145)]
        for (row, column), cell in cells(sheet):
            parts.append(_record(0, struct.pack("<I13x", row)))
            if isinstance(cell, str):
                parts.append(_record(7, struct.pack("<III", column, 0, texts.setdefault(cell, len(texts)))))
            else:
                parts.append(_record(5, struct.pack("<IId", column, 0, cell)))
        members[f"xl/worksheets/sheet{k}.bin"] = b"".join([*parts, _record(146), _record(130)])
        entries.append(_record(156, struct.pack("<II", 0, k + 1) + _text(f"rId{k}") + _text(name)))
        links.append(f'<Relationship Id="rId{k}" Type="worksheet" Target="worksheets/sheet{k}.bin"/>')
    shared = [
        _record(159, struct.pack("<II", len(texts), len(texts))),
        *(_record(19, b"\0" + _text(t)) for t in texts),
    ]
    book = [_record(131), _record(143), *entries, _record(144), _record(157, bytes(26)), _record(132)]
    root = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"
    start = f'<Relationship Id="r" Type="{root}" Target="xl/workbook.bin"/>'
    members |= {
        "_rels/.rels": f"<Relationships>{start}</Relationships>",
        "xl/sharedStrings.bin": b"".join([*shared, _record(160)]),
        "xl/workbook.bin": b"".join(book),
        "xl/_rels/workbook.bin.rels": f"<Relationships>{''.join(links)}</Relationships>",
    }
    return zipped(members)


WRITERS = {"xlsx": write_xlsx, "xlsb": write_xlsb, "xls": write_xls, "ods": write_ods}
