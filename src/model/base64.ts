import { utf8Text } from './utf8.ts';

/** Padded or not, and with line breaks or without. */
export function isBase64Text(text: string): boolean {
  const bare = text.replace(/[\r\n\t]\s*/g, '').trim();
  const data = bare.replace(/={1,2}$/, '');
  return !/[^A-Za-z\d+/]/.test(data) && (data === bare ? bare.length % 4 !== 1 : bare.length % 4 === 0);
}

export function decodeBase64(text: string): Uint8Array {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}

export function encodeBase64(bytes: Uint8Array): string {
  let binary = '';
  for (let at = 0; at < bytes.length; at += 8192) binary += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(binary);
}

/** `undefined` unless the text is base64 of UTF-8. */
export function decodeBase64Text(text: string): string | undefined {
  return isBase64Text(text.trim()) ? utf8Text(decodeBase64(text)) : undefined;
}
