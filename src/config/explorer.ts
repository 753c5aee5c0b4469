import * as z from 'zod';

const TILE_URL = /^https?:\/\/(\{s\}\.)?[a-z\d.-]+(:\d+)?\/([^\s{}]|\{([xyzr]|-y)\})*$/i;

const baseLayer = z.strictObject({
  url: z
    .string()
    .refine(
      (url) => TILE_URL.test(url) && [/\{x\}/, /\{-?y\}/, /\{z\}/].every((part) => part.test(url)),
      'must be a tile URL such as https://tiles.example/{z}/{x}/{y}.png',
    )
    .describe('The URL of Web Mercator map tiles. Every visitor can see it, including any key in it.'),
  attribution: z.string().default('').describe('The credit that the map shows, as plain text.'),
  maxZoom: z.int().min(0).max(22).default(18).describe('The highest zoom level that has tiles.'),
});

export const explorerSchema = z.strictObject({
  enabled: z.boolean().default(true).describe('Whether the gateway serves the explorer at `/`.'),
  title: z.string().trim().min(1, 'must not be empty').default('Weir').describe('The name at the top of the page.'),
  oldAfterSeconds: z.int().min(1).default(10_800).describe('A latest value that is older than this is shown as old.'),
  baseLayer: baseLayer.optional().describe('The background of the map. Default: a grid of coordinates.'),
});
