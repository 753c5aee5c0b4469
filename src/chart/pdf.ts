import PdfDocument from 'pdfkit';
import { toBytes } from 'pdfkit/output';
import { furtherFonts } from './further-fonts.ts';
import { pathOf } from './path.ts';
import type { Report, Section } from './report.ts';
import { baselineOf, type Point, type Scene, type Shape, type TextStyle } from './scene.ts';
import { THEME_COLORS } from './theme.ts';
import { FONT_FILES, type Typeface } from './typeface.ts';

type Pdf = PDFKit.PDFDocument;

const MARGIN = 48;
const MAX_CHART_HEIGHT = 520;
const NAME_WIDTH = 96;
const ROW_GAP = 3;
/** Roboto's, as shares of its size. */
const [ASCENT, LINE_HEIGHT] = [0.928, 1.172];
const INK = THEME_COLORS.light;

/** A4 pages: the heading, the chart as vector graphics, and a table for each section. */
export function toPdf(scene: Scene, report: Report, typeface: Typeface): Promise<Uint8Array> {
  const pdf = new PdfDocument({
    size: 'A4',
    margin: MARGIN,
    // The default, Helvetica, is not in the bundle.
    font: null as unknown as string,
    lang: report.language,
    displayTitle: true,
    info: { Title: report.heading, Creator: 'Weir' },
  });
  const bytes = toBytes(pdf);
  for (const [weight, file] of Object.entries(FONT_FILES)) pdf.registerFont(weight, file);
  for (const [index, file] of furtherFonts().entries()) pdf.registerFont(`further ${index}`, file);
  const width = pdf.page.width - 2 * MARGIN;
  write(pdf.fillColor(INK.text), typeface, report.heading, { weight: 'medium', size: 16 }, [MARGIN, MARGIN], { width });

  const top = pdf.y + 10;
  const zoom = Math.min(width / scene.width, MAX_CHART_HEIGHT / scene.height, 1);
  pdf
    .save()
    .translate(MARGIN + (width - scene.width * zoom) / 2, top)
    .scale(zoom);
  if (scene.background) pdf.rect(0, 0, scene.width, scene.height).fill(scene.background);
  for (const shape of scene.shapes) drawShape(pdf, shape, typeface);
  pdf.restore();

  pdf.y = top + scene.height * zoom;
  for (const section of report.sections) drawSection(pdf, section, width, typeface);
  pdf.end();
  return bytes;
}

function fontName(file: Uint8Array | undefined, { weight }: TextStyle): string {
  return file ? `further ${furtherFonts().indexOf(file)}` : weight;
}

/** A paragraph, whose fonts share one baseline and line height. */
function write(
  pdf: Pdf,
  typeface: Typeface,
  text: string,
  style: TextStyle,
  [x, y]: Point,
  box: { width: number },
): void {
  [pdf.x, pdf.y] = [x, y];
  typeface.runs(text).forEach((run, index, runs) => {
    const options = { ...box, baseline: -ASCENT * style.size, continued: index < runs.length - 1 };
    pdf.font(fontName(run.file, style)).fontSize(style.size);
    pdf.text(run.text, { ...options, lineGap: LINE_HEIGHT * style.size - pdf.currentLineHeight(true) });
  });
}

function drawShape(pdf: Pdf, shape: Shape, typeface: Typeface): void {
  pdf.save();
  if (shape.kind === 'text') {
    const { x, y } = baselineOf(shape);
    pdf.translate(x, y).rotate(shape.upright ? -90 : 0);
    let start = 0;
    for (const { text, file } of typeface.runs(shape.text)) {
      pdf.font(fontName(file, shape)).fontSize(shape.size).fillColor(shape.color);
      pdf.text(text, start, 0, { lineBreak: false, baseline: 'alphabetic' });
      start += pdf.widthOfString(text);
    }
  } else if (shape.kind === 'lines') {
    if (shape.dash) pdf.dash(shape.dash[0], { space: shape.dash[1] });
    pdf.lineWidth(shape.width).lineJoin('round').strokeColor(shape.color).path(pathOf(shape)).stroke();
  } else {
    pdf
      .fillColor(shape.color, shape.kind === 'areas' ? shape.opacity : 1)
      .path(pathOf(shape))
      .fill();
  }
  pdf.restore();
}

function drawSection(pdf: Pdf, { heading, color, rows }: Section, width: number, typeface: Typeface): void {
  const title = typeface.drawable(heading);
  const cells = rows.map(([name, value]) => [name, typeface.drawable(value)] as const);
  const column = { width: width - NAME_WIDTH };
  const titleHeight = pdf
    .font('medium')
    .fontSize(11)
    .heightOfString(title, { width: width - 14 });
  pdf.font('regular').fontSize(9.5);
  const height = cells.reduce((sum, [, value]) => sum + pdf.heightOfString(value, column) + ROW_GAP, titleHeight + 10);
  pdf.y += 16;
  if (pdf.y + height > pdf.page.height - MARGIN) pdf.addPage();

  pdf.circle(MARGIN + 4, pdf.y + 6.5, 4).fill(color);
  write(pdf.fillColor(INK.text), typeface, title, { weight: 'medium', size: 11 }, [MARGIN + 14, pdf.y], {
    width: width - 14,
  });
  pdf
    .lineWidth(0.5)
    .moveTo(MARGIN, pdf.y + 3)
    .lineTo(MARGIN + width, pdf.y + 3)
    .stroke(INK.axis);
  pdf.y += 10;
  for (const [name, value] of cells) {
    const { y } = pdf;
    pdf.font('regular').fontSize(9.5).fillColor(INK.quietText).text(name, MARGIN, y, { lineBreak: false });
    write(pdf.fillColor(INK.text), typeface, value, { weight: 'regular', size: 9.5 }, [MARGIN + NAME_WIDTH, y], column);
    pdf.y += ROW_GAP;
  }
}
