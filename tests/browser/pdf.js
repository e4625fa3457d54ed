// Makes the PDFs that the reader's tests read.

const [WIDTH, HEIGHT] = [595, 842];
const FIRST_PAGE = 5;

/** The place of a line of a page, as a PDF's rectangle. */
const rectOf = (line) => [60, HEIGHT - 106 - 30 * line, 300, HEIGHT - 84 - 30 * line];

/**
 * A4 pages. Each is `{ lines, heading, links, hasBrokenImage }`. A `heading` goes into the outline, and
 * `links` lie over the first lines: each is a URL or the number of a page.
 */
export function pdf(pages) {
  const pageRef = (page) => `${FIRST_PAGE + 2 * (page - 1)} 0 R`;
  const headings = pages.flatMap(({ heading }, index) => (heading ? [{ heading, page: index + 1 }] : []));
  const headingRef = (index) => `${FIRST_PAGE + 2 * pages.length + index} 0 R`;

  const link = (target, line) => {
    const leadsTo = typeof target === "number" ? `/Dest[${pageRef(target)}/Fit]` : `/A<</S/URI/URI(${target})>>`;
    return `<</Subtype/Link/Border[0 0 0]/Rect[${rectOf(line).join(" ")}]${leadsTo}>>`;
  };
  const stream = (entries, data) => `<<${entries}/Length ${data.length}>>\nstream\n${data}\nendstream`;
  const page = ({ lines, links = [], hasBrokenImage }, index) => {
    const text = lines.map((words, line) => `BT /F 16 Tf 60 ${rectOf(line)[1] + 6} Td (${words}) Tj ET`);
    const font = "/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>";
    return [
      `<</Type/Page/Parent 2 0 R/MediaBox[0 0 ${WIDTH} ${HEIGHT}]/Contents ${FIRST_PAGE + 2 * index + 1} 0 R
        /Resources<<${font}${hasBrokenImage ? "/XObject<</I 4 0 R>>" : ""}>>/Annots[${links.map(link).join("")}]>>`,
      stream("", text.join("\n") + (hasBrokenImage ? "\n300 0 0 300 50 500 cm /I Do" : "")),
    ];
  };
  const entry = ({ heading, page }, index) => {
    const next = index + 1 < headings.length ? `/Next ${headingRef(index + 1)}` : "";
    return `<</Title(${heading})/Parent 3 0 R/Dest[${pageRef(page)}/Fit]${next}>>`;
  };
  const objects = [
    "<</Type/Catalog/Pages 2 0 R/Outlines 3 0 R>>",
    `<</Type/Pages/Count ${pages.length}/Kids[${pages.map((_, index) => pageRef(index + 1)).join(" ")}]>>`,
    headings.length ? `<</First ${headingRef(0)}/Last ${headingRef(headings.length - 1)}>>` : "<<>>",
    stream("/Subtype/Image/Width 8/Height 8/ColorSpace/DeviceRGB/BitsPerComponent 8/Filter/DCTDecode", "no JPEG"),
    ...pages.flatMap(page),
    ...headings.map(entry),
  ];

  let [body, table] = ["%PDF-1.7\n", "0000000000 65535 f \n"];
  objects.forEach((object, index) => {
    table += `${String(body.length).padStart(10, "0")} 00000 n \n`;
    body += `${index + 1} 0 obj\n${object}\nendobj\n`;
  });
  const size = objects.length + 1;
  return `${body}xref\n0 ${size}\n${table}trailer\n<</Size ${size}/Root 1 0 R>>\nstartxref\n${body.length}\n%%EOF\n`;
}
