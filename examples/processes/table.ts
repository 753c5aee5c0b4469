import { defineBinding, defineGenerator } from 'weir-gateway';

export interface Table {
  columns: string[];
  rows: (string | number)[][];
}

/** A binding of this repository's own. It has no parser, so it serves outputs only. */
export const table = defineBinding<Table>('table');

/** Text is quoted, and kept from running as a spreadsheet's formula. */
function field(cell: string | number): string {
  return typeof cell === 'number' ? String(cell) : `"${cell.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
}

export const tableAsCsv = defineGenerator(table, {
  formats: [{ mediaType: 'text/csv' }],
  generate: ({ columns, rows }) => [columns, ...rows].map((row) => `${row.map(field).join()}\r\n`).join(''),
});

export const tableAsJson = defineGenerator(table, {
  formats: [{ mediaType: 'application/json' }],
  generate: ({ columns, rows }) =>
    JSON.stringify(rows.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]])))),
});
