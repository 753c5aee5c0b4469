import PdfDocument from 'pdfkit';
import { toBytes } from 'pdfkit/output';
import { pathOf } from './path.ts';
import type { Report, Section } from './report.ts';
import { baselineOf, type Scene, type Shape } from './scene.ts';
import { THEME_COLORS } from './theme.ts';
import { FONT_FILES, type Typeface } from './typeface.ts';

type Pdf = PDFKit.PDFDocument;

const MARGIN = 48;
const MAX_CHART_HEIGHT = 520;
const NAME_WIDTH = 96;
const ROW_GAP = 3;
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
  const width = pdf.page.width - 2 * MARGIN;
  pdf.font('medium').fontSize(16).fillColor(INK.text).text(typeface.drawable(report.heading), { width });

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

function drawShape(pdf: Pdf, shape: Shape, typeface: Typeface): void {
  pdf.save();
  if (shape.kind === 'text') {
    const { x, y } = baselineOf(shape);
    pdf.translate(x, y).rotate(shape.upright ? -90 : 0);
    pdf.font(shape.weight).fontSize(shape.size).fillColor(shape.color);
    pdf.text(typeface.drawable(shape.text), 0, 0, { lineBreak: false, baseline: 'alphabetic' });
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
  pdf
    .font('medium')
    .fontSize(11)
    .fillColor(INK.text)
    .text(title, MARGIN + 14, pdf.y, { width: width - 14 });
  pdf
    .lineWidth(0.5)
    .moveTo(MARGIN, pdf.y + 3)
    .lineTo(MARGIN + width, pdf.y + 3)
    .stroke(INK.axis);
  pdf.y += 10;
  pdf.font('regular').fontSize(9.5);
  for (const [name, value] of cells) {
    const { y } = pdf;
    pdf.fillColor(INK.quietText).text(name, MARGIN, y, { lineBreak: false });
    pdf.fillColor(INK.text).text(value, MARGIN + NAME_WIDTH, y, column);
    pdf.y += ROW_GAP;
  }
}
