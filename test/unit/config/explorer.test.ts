import { expect, it } from 'vitest';
import { explorerSchema } from '../../../src/config/explorer.ts';

const takes = (url) => explorerSchema.safeParse({ baseLayer: { url } }).success;

it.each([
  'https://tiles.example/{z}/{x}/{y}.png',
  'https://{s}.tiles.example/{z}/{x}/{-y}{r}.png?key=1',
  'http://127.0.0.1:8080/wmts?TILEMATRIX={z}&TILECOL={x}&TILEROW={y}',
])('takes the tile URL %s', (url) => expect(takes(url)).toBe(true));

it.each([
  'https://tiles.example/map.png',
  'https://tiles.example/{z}/{x}/{y}.png?key={key}',
  'https://tiles.example;script-src/{z}/{x}/{y}',
  'https://user:secret@tiles.example/{z}/{x}/{y}',
  '/tiles/{z}/{x}/{y}',
])('refuses the tile URL %s', (url) => expect(takes(url)).toBe(false));
